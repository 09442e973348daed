package io.heaptape.explain;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.explore.Ranking;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Changes to the allocator that the waste of a run points to. Each is replayed, and offered only if it paid. */
public final class Suggestions {
    /**
     * A change, and the run with it.
     *
     * @param allocator what gives it: a text for {@code --allocator}, or the content of an allocator file
     */
    public record Suggestion(String what, String allocator, Result result) {
        public boolean isFile() {
            return allocator.contains("\n");
        }
    }

    private static final int OFFERED = 3;
    /** A gain, or a sort of waste, counts from one part in so many of the run's cost. */
    private static final int WORTHWHILE = 25;

    private final Run run;
    private final Result result;
    private final long least;
    private final List<Suggestion> found = new ArrayList<>();

    private Suggestions(Run run, Result result) {
        this.run = run;
        this.result = result;
        this.least = Math.max(Sizes.MIB, Ranking.DEFAULT.cost(result) / WORTHWHILE);
    }

    /** The best first. */
    static List<Suggestion> of(Run run, Result result, Moment moment) {
        Suggestions all = new Suggestions(run, result);
        if (!result.hidesItsWork()
                && (result.newFailures() > 0
                        || Ranking.DEFAULT.cost(result) - result.get(Metric.FLOOR_BYTES) >= all.least)) {
            all.tryWhatFits(moment);
        }
        return all.found.stream()
                .sorted(Comparator.comparingLong(each -> Ranking.DEFAULT.cost(each.result)))
                .limit(OFFERED)
                .toList();
    }

    private void tryWhatFits(Moment moment) {
        String name = result.allocator();
        boolean recorded = AllocatorChoice.isRecorded(run.allocator());
        if (!name.equals(Strategies.RECOMMENDED)) {
            attempt("Size blocks as adaptive does", Strategies.RECOMMENDED);
        }
        if (recorded || name.matches("(?s)vma(:.*)?")) {
            // The power of two above the size at which unused ends and device allocations cost least together.
            long block = Math.max(
                    Sizes.MIB,
                    2
                            * Long.highestOneBit((long)
                                    Math.sqrt(2.0 * Ranking.DEFAULT.callCost() * result.get(Metric.FLOOR_BYTES))));
            attempt("With VMA, set preferredLargeHeapBlockSize to " + block, "vma:block=" + Sizes.exact(block));
        }
        // Only our own strategies can be given one more option, or a route, and still be what the user ran.
        if (Strategies.BUILT_IN.stream().noneMatch(strategy -> name.matches(strategy.name() + "(:[\\w=,.:+-]*)?"))) {
            return;
        }
        if (moment.parts().empty() >= least && !name.startsWith("vma") && !name.contains("max-empty")) {
            attempt("Give empty blocks back", name + (name.contains(":") ? "," : ":") + "max-empty=0");
        }
        List<Moment.Pin> pins = moment.pins();
        if (pins.stream().mapToLong(Moment.Pin::pinnedBytes).sum() >= least) {
            long small = pins.stream()
                    .mapToLong(pin -> pin.allocation().bytes())
                    .max()
                    .orElseThrow();
            attempt(
                    "Keep allocations of up to " + Sizes.format(small) + " in blocks apart",
                    route(name, "max-size = " + small));
        } else if (moment.parts().holes() >= least) {
            attempt(
                    "Keep staging buffers in blocks apart",
                    route(name, "kind = \"buffer\", only-usage = [\"transfer-src\"]"));
        }
    }

    private static String route(String allocator, String match) {
        return "allocator = \"" + allocator + "\"\n[[route]]\nmatch = { " + match + " }\nallocator = \""
                + Strategies.RECOMMENDED + "\"\n";
    }

    private void attempt(String what, String allocator) {
        Result tried;
        try {
            tried = new Run(
                            run.trace(),
                            allocator.contains("\n") ? Strategies.parseToml(allocator) : Allocators.named(allocator),
                            run.device())
                    .run();
        } catch (HeaptapeException cannotRunHere) {
            return;
        }
        if (!tried.hasFinding()
                && (result.newFailures() > 0 || Ranking.DEFAULT.cost(result) - Ranking.DEFAULT.cost(tried) >= least)) {
            found.add(new Suggestion(what, allocator, tried));
        }
    }
}
