package io.heaptape.report;

import io.heaptape.explore.Tuner;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Internal;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.TomlFile;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.Locale;

/** What {@code tune} found, as text. */
@Internal
public final class TuningReport {
    private static final int ROWS = 12;

    private TuningReport() {}

    /** The trade-off between memory and device allocations, thinned to a screenful. */
    public static String tradeOff(Tuner tuner) {
        List<Tuner.Trial> front = tuner.tradeOff();
        Table table = new Table("rrrll").row("device allocs", "peak reserved", "ratio", "", "configuration");
        Tuner.Trial best = tuner.best().orElse(null);
        int stride = (front.size() + ROWS - 1) / ROWS;
        for (int i = 0; i < front.size(); i++) {
            Tuner.Trial trial = front.get(i);
            if (i % stride == 0 || i == front.size() - 1 || trial.equals(best)) {
                table.row(
                        trial.deviceAllocations(),
                        Sizes.format(trial.peakReserved()),
                        TextReport.times(trial.overFloor()),
                        trial.equals(best) ? "*" : "",
                        oneLine(trial.toml()));
            }
        }
        return "Tried " + tuner.tried() + " configurations. More device allocations buy less memory:\n\n"
                + table.text("") + "\n";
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

    private static String describe(Tuner.Trial trial) {
        return TextReport.times(trial.overFloor()) + " the floor, with "
                + Words.count(trial.deviceAllocations(), "device allocation")
                + (trial.fallbacks() == 0 ? "" : " and " + Words.count(trial.fallbacks(), "fallback"))
                + (trial.sound() ? "" : ", and it fails");
    }
}
