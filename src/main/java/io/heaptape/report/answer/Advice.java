package io.heaptape.report.answer;

import io.heaptape.explain.Explanation;
import io.heaptape.explain.Suggestions;
import io.heaptape.explore.Tuner;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.report.Document;
import io.heaptape.report.answer.Answer.Picture;
import io.heaptape.report.answer.Answer.Weight;
import java.util.List;

/** What to try, in words. */
public final class Advice {
    private Advice() {}

    public static Answer of(Explanation why, List<Suggestions.Suggestion> suggestions) {
        Result result = why.result();
        if (suggestions.isEmpty()) {
            return Answer.clear(none(why));
        }
        long peak = result.get(Metric.PEAK_RESERVED_BYTES);
        Document text = new Document()
                .line("What to try, each replayed, against a peak of " + Sizes.format(peak) + " in "
                        + Words.count(result.get(Metric.DEVICE_ALLOCATIONS), "device allocation") + ":");
        for (Suggestions.Suggestion each : suggestions) {
            Tuner.Trial trial = each.trial();
            text.items(List.of(each.what() + ": " + gain(why, trial) + Sizes.format(trial.peakReserved()) + ", in "
                            + Words.count(trial.deviceAllocations(), "device allocation") + "."))
                    .code(
                            each.isFile()
                                    ? "# for --allocator FILE.toml\n" + each.allocator()
                                    : "--allocator " + each.allocator());
        }
        text.lines(suggestions.get(0).trial().notes().stream()
                .filter(note -> !result.notes().contains(note))
                .toList());
        return new Answer(Weight.NOTE, text, Picture.ADVICE);
    }

    private static String gain(Explanation why, Tuner.Trial trial) {
        long change = trial.peakReserved() - why.result().get(Metric.PEAK_RESERVED_BYTES);
        if (why.result().newFailures() > 0) {
            return "nothing fails, at ";
        } else if (why.spills().isTheAllocatorsDoing() && trial.fallbacks() == 0) {
            return "nothing spills, at ";
        }
        return change < 0 ? Sizes.signed(change) + ", to " : "saves calls and no memory, at ";
    }

    private static String none(Explanation why) {
        if (why.result().hidesItsWork()) {
            return "No change to the allocator was tried, since the engine's own does its work out of sight.";
        } else if (why.losesBlocks()) {
            return "No change to the allocator was tried. Mend the leak of blocks first, since a replay frees what the program does not.";
        } else if (why.result().newFailures() > 0) {
            return "No change to the allocator that was tried makes it fit.";
        } else if (why.spills().isTheAllocatorsDoing()) {
            return "No change to the allocator that was tried keeps it from spilling.";
        }
        return why.spills().mostBytes() > 0 || why.outOfMemory().refusals() > 0
                ? "No change to the allocator that was tried reserves much less, so the program has to ask for less."
                : "Nothing worth changing in the allocator was found.";
    }
}
