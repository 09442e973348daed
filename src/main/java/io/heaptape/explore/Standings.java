package io.heaptape.explore;

import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Who wins a comparison, over all its traces and devices. */
public final class Standings {
    /** An allocator's figures, as geometric means and maxima over its runs. */
    public static final class Entrant {
        private final String allocator;
        private final Map<String, DoubleSummaryStatistics> scoresByTrace = new LinkedHashMap<>();
        private final GeometricMean overFloor = new GeometricMean();
        private final GeometricMean overBaseline = new GeometricMean();
        private boolean faulty;
        private boolean faultyBesideRecorded;
        private long deviceAllocations;
        private String baseline = "";
        private long baselineDeviceAllocations;

        private Entrant(String allocator) {
            this.allocator = allocator;
        }

        private void add(Result result, double score, @Nullable Result against) {
            faulty |= result.hasFinding();
            scoresByTrace
                    .computeIfAbsent(result.trace(), unused -> new DoubleSummaryStatistics())
                    .accept(score);
            overFloor.add(result.overFloor());
            deviceAllocations = Math.max(deviceAllocations, result.get(Metric.DEVICE_ALLOCATIONS));
            if (against != null
                    && against.didItsJob()
                    && against.get(Metric.PEAK_RESERVED_BYTES) > 0
                    && (baseline.isEmpty() || baseline.equals(against.allocator()))) {
                baseline = against.allocator();
                overBaseline.add(
                        (double) result.get(Metric.PEAK_RESERVED_BYTES) / against.get(Metric.PEAK_RESERVED_BYTES));
                baselineDeviceAllocations = Math.max(baselineDeviceAllocations, against.get(Metric.DEVICE_ALLOCATIONS));
            }
        }

        /** Whether it costs less than another on the traces that both ran, since {@code recorded} cannot run all. */
        public boolean beats(Entrant other) {
            double lead = 0;
            for (Map.Entry<String, DoubleSummaryStatistics> own : scoresByTrace.entrySet()) {
                lead += other.scoresByTrace
                                .getOrDefault(own.getKey(), own.getValue())
                                .getAverage()
                        - own.getValue().getAverage();
            }
            return lead > 0 || (lead == 0 && deviceAllocations < other.deviceAllocations);
        }

        public String allocator() {
            return allocator;
        }

        public long runs() {
            return overFloor.count();
        }

        public double overFloor() {
            return overFloor.value();
        }

        /** The most in any run. */
        public long deviceAllocations() {
            return deviceAllocations;
        }

        /** The allocator that it was measured against, or empty. */
        public String baseline() {
            return baseline;
        }

        /** Its peak reserved as a multiple of the baseline's. */
        public double overBaseline() {
            return overBaseline.value();
        }

        public long baselineDeviceAllocations() {
            return baselineDeviceAllocations;
        }
    }

    private final Ranking ranking;
    private final Set<String> unranked = new LinkedHashSet<>();
    private final Map<String, Entrant> entrants = new LinkedHashMap<>();

    public Standings(Ranking ranking) {
        this.ranking = ranking;
    }

    public Ranking ranking() {
        return ranking;
    }

    /**
     * The traces left out of the ranking, because
     * {@linkplain Result#hidesItsWork the engine suballocates most of their memory itself}.
     */
    public Set<String> unranked() {
        return Collections.unmodifiableSet(unranked);
    }

    public void add(Comparison.Group group) {
        Result first = group.rows().get(0).result();
        if (first.hidesItsWork()) {
            unranked.add(first.trace());
            return;
        }
        boolean hasRecorded = group.rows().stream()
                .anyMatch(row -> AllocatorChoice.isRecorded(row.replay().allocator()));
        for (Comparison.Row row : group.rows()) {
            Entrant entrant = entrants.computeIfAbsent(row.result().allocator(), Entrant::new);
            entrant.add(row.result(), ranking.score(row.result()), group.baseline());
            entrant.faultyBesideRecorded |= hasRecorded && row.result().hasFinding();
        }
    }

    /** The names of the allocators that took part. */
    public Set<String> entrants() {
        return Collections.unmodifiableSet(entrants.keySet());
    }

    /** The allocators that had no finding in any run, the best first. */
    public List<Entrant> order() {
        List<Entrant> order = new ArrayList<>();
        for (Entrant entrant : entrants.values()) {
            if (!entrant.faulty) {
                order.add(
                        (int) order.stream()
                                .takeWhile(ahead -> !entrant.beats(ahead))
                                .count(),
                        entrant);
            }
        }
        return order;
    }

    /**
     * The best allocator, if more than one ran. {@code recorded} cannot win if a rival had findings only where
     * {@code recorded} did not run.
     */
    public Optional<Entrant> winner() {
        boolean spared =
                entrants.values().stream().anyMatch(entrant -> entrant.faulty && !entrant.faultyBesideRecorded);
        return order().stream()
                .findFirst()
                .filter(best ->
                        entrants.size() > 1 && !(spared && best.allocator.equals(AllocatorChoice.RECORDED.name())));
    }
}
