package io.heaptape.report.compare;

import io.heaptape.explore.Tuner;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.TomlFile;
import io.heaptape.internal.Words;
import io.heaptape.replay.run.OutOfMemoryDiagnosis;
import io.heaptape.report.Document;
import io.heaptape.report.TextReport;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** What {@code tune} found, as text. */
public final class TuningReport {
    private static final int ROWS = 12;

    private TuningReport() {}

    /** The trade-off between memory and device allocations, thinned to a screenful. */
    public static String tradeOff(Tuner tuner) {
        List<Tuner.Trial> front = tuner.tradeOff();
        Table table =
                new Table("rrrrll").row("device allocs", "peak reserved", "ratio", "cost/floor", "", "configuration");
        Tuner.Trial best = tuner.best().orElse(null);
        int stride = (front.size() + ROWS - 1) / ROWS;
        for (int i = 0; i < front.size(); i++) {
            Tuner.Trial trial = front.get(i);
            if (i % stride == 0 || i == front.size() - 1 || trial.equals(best)) {
                table.row(
                        trial.deviceAllocations(),
                        Sizes.format(trial.peakReserved()),
                        TextReport.times(trial.overFloor()),
                        String.format(Locale.ROOT, "%.4f", StrictMath.exp(trial.score())),
                        trial.equals(best) ? "*" : "",
                        oneLine(trial.toml()));
            }
        }
        return new Document()
                .line("Tried " + tuner.tried() + " configurations. More device allocations buy less memory:")
                .gap()
                .table(table)
                .gap()
                .line(Verdicts.rule(tuner.ranking()))
                .text();
    }

    /** What to do when every configuration had a finding. */
    public static String advice(Tuner tuner, boolean onlyVma) {
        Tuner.Trial closest = tuner.closest();
        Tuner.Fault fault = Objects.requireNonNull(closest.fault());
        String wider = onlyVma ? "try it without --vma" : "try more --trials";
        String advice = OutOfMemoryDiagnosis.isFragmentation(fault.cause())
                ? "There was room, but not in one piece: " + wider
                        + ", or give large requests blocks of their own, as tlsf:dedicated=16MiB does."
                : "The workload needs " + Sizes.format(fault.floor())
                        + ". If 'heaptape replay --allocator passthrough' fails too, no settings can help, and it takes another --device; otherwise "
                        + wider + ".";
        return new Document()
                .line("Every one of " + tuner.tried()
                        + " configurations failed an allocation or broke a rule. Nothing was written.")
                .line("The closest was " + oneLine(closest.toml()) + ":")
                .items(List.of(fault.trace() + " on " + fault.device() + ", " + fault.finding()))
                .line(advice)
                .text();
    }

    /** What to do when every sound configuration is over the limit. */
    public static String overLimit(Tuner tuner, long limit) {
        return "None stays within " + Words.count(limit, "device allocation")
                + ". Nothing was written.\nTry --max-device-allocations "
                + tuner.closest().deviceAllocations() + ", or more --trials.\n";
    }

    private static String oneLine(String toml) {
        return toml.replace("\"", "")
                .replace("allocator = ", "")
                .replace("\n[[route]]\nmatch = ", "| ")
                .replace(" = ", "=")
                .replace('\n', ' ')
                .strip();
    }

    /** The best configuration beside the one that a user has without tuning. */
    public static String choice(Tuner.Trial best, Tuner.Trial untuned, long limit) {
        String text = "Best within " + Words.count(limit, "device allocation") + " (*): " + describe(best)
                + ".\nWith default settings: " + describe(untuned) + ".\n";
        Fields settings = TomlFile.parse(best.toml(), "configuration");
        if (!settings.text("allocator").equals("vma")) {
            return text;
        }
        text += "\nIn VmaAllocatorCreateInfo:\n    .preferredLargeHeapBlockSize = " + settings.number("block") + "\n";
        String strategy = settings.text("strategy", "").toUpperCase(Locale.ROOT).replace('-', '_');
        return text
                + (strategy.isEmpty()
                        ? ""
                        : "In each VmaAllocationCreateInfo:\n    .flags |= VMA_ALLOCATION_CREATE_STRATEGY_" + strategy
                                + "_BIT\n");
    }

    /**
     * A line on VMA's cheapest configuration, if it is over the limit on device allocations. {@code explain} and
     * {@code compare} have no such limit, and would choose it.
     */
    public static String beyondLimit(Tuner vma) {
        return vma.cheaperBeyondLimit()
                .map(trial -> "With no limit on device allocations, " + oneLine(trial.toml()) + " costs VMA least: "
                        + describe(trial) + ".\n")
                .orElse("");
    }

    /** VMA's best within the same limit, beside ours. */
    public static String besideVma(Tuner.Trial ours, Tuner vma) {
        return vma.best()
                .map(best -> "VMA at its best, " + oneLine(best.toml()) + ": " + describe(best) + ", which costs "
                        + (best.score() < ours.score() ? "less" : best.score() > ours.score() ? "more" : "the same")
                        + ".\n")
                .orElse("No setting of VMA stays within that limit without a finding.\n");
    }

    /** The sound configurations of some searches, with the best of each named. Those of over twice its memory would only crowd the rest. */
    public static String plot(List<Tuner> tuners) {
        boolean bytes = tuners.get(0).hasOneRun();
        return TradeOffPlot.of(
                bytes
                        ? "Configurations tried"
                        : "Configurations tried: the mean ratio, and the most device allocations in any run",
                tuners.stream()
                        .flatMap(tuner -> {
                            Tuner.Trial best = tuner.best().orElse(null);
                            return tuner.sound().stream()
                                    .filter(trial -> best == null || trial.overFloor() <= 2 * best.overFloor())
                                    .map(trial -> {
                                        String name = oneLine(trial.toml());
                                        boolean vma = name.startsWith("vma");
                                        return new TradeOffPlot.Point(
                                                name,
                                                !trial.equals(best) ? "" : vma ? "VMA's best" : "our best",
                                                trial.deviceAllocations(),
                                                bytes ? (double) trial.peakReserved() : trial.overFloor(),
                                                vma);
                                    });
                        })
                        .toList(),
                bytes);
    }

    private static String describe(Tuner.Trial trial) {
        return !trial.sound()
                ? "it fails an allocation or breaks a rule"
                : TextReport.times(trial.overFloor()) + " the floor, with "
                        + Words.count(trial.deviceAllocations(), "device allocation")
                        + (trial.fallbacks() == 0 ? "" : " and " + Words.count(trial.fallbacks(), "fallback"));
    }
}
