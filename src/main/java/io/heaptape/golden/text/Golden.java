package io.heaptape.golden.text;

import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Json;
import io.heaptape.internal.Table;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** A run as golden text: the same bytes on every system, locale, JDK and run. */
public record Golden(Result result, PlacementLog placements, String text) {
    /** Files that users have approved must keep passing, so any change to the text needs a new version. */
    static final String FIRST_LINE = "heaptape golden 1";

    static final String CASE = "case";
    static final String STATISTICS = "statistics";

    private static final Set<String> WARNINGS = Set.of(
            "double-destroy",
            "use-after-destroy",
            "unbalanced-unmap",
            "map-failed",
            "not-mapped",
            "bad-range",
            "gap",
            "cut-short",
            "unknown-events");

    /**
     * The warning counts for golden text, which has a fixed set of warnings and counts everything live at the end as a
     * leak.
     */
    private static SortedMap<String, Long> warnings(Result result) {
        SortedMap<String, Long> counts = new TreeMap<>(result.warnings().counts());
        counts.keySet().retainAll(WARNINGS);
        if (result.get(Metric.LIVE_AT_END) > 0) {
            counts.put("leak", result.get(Metric.LIVE_AT_END));
        }
        return counts;
    }

    public static Golden of(Run replay, String traceName) {
        TraceDigest trace = new TraceDigest();
        PlacementLog placements = new PlacementLog();
        Snapshots snapshots = new Snapshots();
        Result result = replay.run(trace, placements, snapshots);

        Digest device = new Digest();
        device.add(Json.line(DeviceJson.write(result.device())));
        Table about = new Table("ll")
                .row("trace", traceName + ", digest " + trace.text())
                .row("allocator", result.allocatorAndVersion())
                .row("device", result.device().name() + ", digest " + Digest.text(device.value()));
        Table statistics = result.table(Metric::isOfVersion1, Metric::key, (metric, value) -> value.toString());
        result.failures().counts().forEach((cause, count) -> statistics.row("failed:" + cause, count));
        warnings(result).forEach((rule, count) -> statistics.row("warning:" + rule, count));
        return new Golden(
                result,
                placements,
                FIRST_LINE + "\n\n" + CASE + "\n" + about.text("  ") + "\n" + STATISTICS + "\n" + statistics.text("  ")
                        + "\n" + snapshots.text() + placements.text());
    }
}
