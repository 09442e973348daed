package io.heaptape.explore;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Trace;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Replays every combination of traces, allocators and devices, and ranks the results. */
public final class Comparison {
    /**
     * A run, and how it stands in its group.
     *
     * @param nanosPerCall the mean time of its allocator's calls, if that was asked for
     * @param device its device's name, and where that came from if another device has the same
     */
    public record Row(
            Run replay, Result result, @Nullable Double nanosPerCall, String device, long cost, boolean dominated) {
        /** A run that is in no comparison. */
        public static Row alone(Run replay, Result result) {
            return new Row(replay, result, null, result.device().name(), Ranking.DEFAULT.cost(result), false);
        }
    }

    /** The runs of one trace on one device, best first, and the run that they are measured against, if any. */
    public record Group(
            DeviceChoice device, List<Row> rows, @Nullable Result baseline) {}

    private record Made(Run replay, Result result, @Nullable Double nanosPerCall) {}

    private final Ranking ranking;
    /** How many devices of each name a trace runs on, by the names of both. */
    private final Map<List<String>, Long> namesakes;

    private final Consumer<Group> groups;
    private final List<Made> rows = new ArrayList<>();
    private @Nullable Made recorded;

    private Comparison(List<Run> plan, Ranking ranking, Consumer<Group> groups) {
        this.ranking = ranking;
        this.groups = groups;
        this.namesakes = plan.stream()
                .map(replay -> Map.entry(replay.trace(), replay.device()))
                .distinct()
                .collect(Collectors.groupingBy(
                        pair -> List.of(
                                pair.getKey().name(),
                                pair.getValue()
                                        .gpu(pair.getKey().header())
                                        .profile()
                                        .name()),
                        Collectors.counting()));
    }

    /**
     * The runs to make, by trace and then by device.
     *
     * @param allocators if empty, the default one, the recommended one, and {@code recorded} for each trace that has placements
     */
    public static List<Run> plan(List<Trace> traces, List<AllocatorFactory> allocators, List<DeviceChoice> devices) {
        List<Run> plan = new ArrayList<>();
        for (Trace trace : traces) {
            List<AllocatorFactory> chosen = allocators.isEmpty() ? defaults(trace) : allocators;
            Map<DeviceChoice, Map<String, Run>> byDevice = new LinkedHashMap<>();
            // The capture device comes first, since `recorded` there is the baseline of the others.
            byDevice.put(DeviceChoice.RECORDED, new LinkedHashMap<>());
            for (DeviceChoice device : devices) {
                for (AllocatorFactory allocator : chosen) {
                    DeviceChoice actual = new Run(trace, allocator, device).actualDevice();
                    byDevice.computeIfAbsent(actual, unused -> new LinkedHashMap<>())
                            .putIfAbsent(allocator.name(), new Run(trace, allocator, actual));
                }
            }
            // On its own GPU's driver, `recorded` has its place in that table, and needs no second.
            if (!devices.contains(DeviceChoice.RECORDED)
                    && byDevice.entrySet().stream()
                            .anyMatch(runs -> runs.getKey().driver() != null
                                    && runs.getValue().containsKey(AllocatorChoice.RECORDED.name()))) {
                byDevice.remove(DeviceChoice.RECORDED);
            }
            byDevice.values().forEach(runs -> plan.addAll(runs.values()));
        }
        return plan;
    }

    private static List<AllocatorFactory> defaults(Trace trace) {
        return Stream.concat(
                        Stream.of(AllocatorChoice.RECORDED).filter(unused -> trace.hasPlacements()),
                        Stream.of(Strategies.DEFAULT, Strategies.RECOMMENDED).map(Allocators::named))
                .toList();
    }

    /** Makes the runs of a plan, and hands over their groups in order. It keeps no more than one group. */
    public static void run(List<Run> plan, Ranking ranking, Workers workers, boolean timed, Consumer<Group> groups) {
        Comparison comparison = new Comparison(plan, ranking, groups);
        SharedRuns shared = new SharedRuns(plan);
        // Runs would disturb each other's times, and compete for a real device's memory.
        boolean alone = timed || plan.stream().anyMatch(replay -> replay.device() instanceof DeviceChoice.Real);
        (alone ? new Workers(1, workers.meter()) : workers)
                .map(
                        "replaying",
                        plan,
                        replay -> new Made(
                                replay, shared.run(replay), timed ? TimedAllocator.nanosPerCall(replay) : null),
                        comparison::add);
        comparison.endGroup();
    }

    private void add(Made row) {
        if (!rows.isEmpty()
                && !(sameTrace(rows.get(0), row) && rows.get(0).replay.device().equals(row.replay.device()))) {
            endGroup();
        }
        rows.add(row);
    }

    private static boolean sameTrace(Made a, Made b) {
        return a.result.trace().equals(b.result.trace());
    }

    private void endGroup() {
        if (rows.isEmpty()) {
            return;
        }
        Made first = rows.get(0);
        Made earlier = recorded != null && sameTrace(recorded, first) ? recorded : null;
        recorded = rows.stream()
                .filter(row -> AllocatorChoice.isRecorded(row.replay.allocator()))
                .findFirst()
                .orElse(earlier);
        // With another driver's sizes, the recorded peak is that of another workload.
        boolean rival = recorded != null
                && (rows.contains(recorded)
                        || recorded.result.get(Metric.FLOOR_BYTES) == first.result.get(Metric.FLOOR_BYTES)
                        || first.replay.device().driver() == null);
        Result baseline = recorded != null && rival ? recorded.result : rows.size() > 1 ? first.result : null;
        groups.accept(new Group(
                first.replay.device(),
                rows.stream()
                        .sorted(Comparator.comparing(Made::result, ranking.bestFirst()))
                        .map(this::row)
                        .toList(),
                baseline));
        rows.clear();
    }

    private Row row(Made run) {
        Result result = run.result;
        String name = result.device().name();
        boolean unique = namesakes.getOrDefault(List.of(result.trace(), name), 1L) == 1;
        String sort = run.replay.device() instanceof DeviceChoice.Real ? "real" : "simulated";
        return new Row(
                run.replay,
                result,
                run.nanosPerCall,
                unique
                        ? name.strip()
                                + (run.replay.device().driver() == null
                                        ? ""
                                        : ", as " + run.replay.device().source())
                        : name + ", " + sort + " (--device "
                                + run.replay.device().source() + ")",
                ranking.cost(result),
                !result.hidesItsWork() && rows.stream().anyMatch(other -> Ranking.dominates(other.result, result)));
    }
}
