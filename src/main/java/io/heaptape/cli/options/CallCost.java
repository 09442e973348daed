package io.heaptape.cli.options;

import io.heaptape.explore.Ranking;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that weighs device allocations against reserved bytes. */
public final class CallCost {
    @Option(
            names = "--call-cost",
            paramLabel = "SIZE",
            description =
                    "What a device allocation adds to a run's peak reserved bytes, in the ranking. Default: 256KiB.")
    private @Nullable String size;

    public Ranking ranking() {
        String given = size;
        return given == null
                ? Ranking.DEFAULT
                : new Ranking(new Fields("--call-cost", 0).checked(() -> Sizes.parse(given)));
    }
}
