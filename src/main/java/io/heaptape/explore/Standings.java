package io.heaptape.explore;

import io.heaptape.internal.Internal;
import io.heaptape.replay.Metric;
import io.heaptape.replay.Result;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** Who wins a comparison, over all its traces and devices. */
@Internal
public final class Standings {
    /**
     * An allocator's figures, as geometric means and maxima over its runs.
     *
     * @param overBaseline its peak reserved as a multiple of the baseline's, or 1 if there is none
     */
    public record Winner(
            String allocator,
            long runs,
            double overFloor,
            String baseline,
            double overBaseline,
            long deviceAllocations,
            long baselineDeviceAllocations) {}

    private static final class Tally {
        long runs;
        boolean faulty;
        double logOverFloor;
        long deviceAllocations;
        String baseline = "";
        long runsWithBaseline;
        double logOverBaseline;
        long baselineDeviceAllocations;
    }

    private final Map<String, Tally> tallies = new LinkedHashMap<>();

    public void add(Comparison.Group group) {
        Result baseline = group.baseline();
        for (Comparison.Row row : group.rows()) {
            Result result = row.result();
            Tally tally = tallies.computeIfAbsent(result.allocator(), unused -> new Tally());
            tally.runs++;
            tally.faulty |= result.hasFinding();
            tally.logOverFloor += StrictMath.log(result.overFloor());
            tally.deviceAllocations = Math.max(tally.deviceAllocations, result.get(Metric.DEVICE_ALLOCATIONS));
            if (baseline != null
                    && baseline.get(Metric.PEAK_RESERVED_BYTES) > 0
                    && (tally.baseline.isEmpty() || tally.baseline.equals(baseline.allocator()))) {
                tally.baseline = baseline.allocator();
                tally.runsWithBaseline++;
                tally.logOverBaseline += StrictMath.log(
                        (double) result.get(Metric.PEAK_RESERVED_BYTES) / baseline.get(Metric.PEAK_RESERVED_BYTES));
                tally.baselineDeviceAllocations =
                        Math.max(tally.baselineDeviceAllocations, baseline.get(Metric.DEVICE_ALLOCATIONS));
            }
        }
    }

    /** How many allocators took part. */
    public int entrants() {
        return tallies.size();
    }

    /** The allocator that reserves least, of those that had no finding in any run. */
    public Optional<Winner> winner() {
        return tallies.entrySet().stream()
                .filter(entry -> !entry.getValue().faulty)
                .map(entry -> winner(entry.getKey(), entry.getValue()))
                .min(Comparator.comparingDouble(Winner::overFloor).thenComparingLong(Winner::deviceAllocations));
    }

    private static Winner winner(String allocator, Tally tally) {
        return new Winner(
                allocator,
                tally.runs,
                StrictMath.exp(tally.logOverFloor / tally.runs),
                tally.baseline,
                StrictMath.exp(tally.logOverBaseline / Math.max(1, tally.runsWithBaseline)),
                tally.deviceAllocations,
                tally.baselineDeviceAllocations);
    }
}
