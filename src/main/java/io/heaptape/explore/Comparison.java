package io.heaptape.explore;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Strategies;
import io.heaptape.internal.Internal;
import io.heaptape.replay.AllocatorChoice;
import io.heaptape.replay.DeviceChoice;
import io.heaptape.replay.Metric;
import io.heaptape.replay.Replay;
import io.heaptape.replay.Result;
import io.heaptape.trace.Trace;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Replays every combination of traces, allocators and devices, and ranks the results. */
@Internal
public final class Comparison {
    /** A run, with the mean time of its allocator's calls if that was asked for. */
    public record Row(
            Replay replay, Result result, @Nullable Double nanosPerCall) {}

    /** The runs of one trace on one device, best first, and the run that they are measured against, if any. */
    public record Group(
            DeviceChoice device, List<Row> rows, @Nullable Result baseline) {}

    /** A run that breaks rules or fails allocations reserves less by not doing its job, so it ranks lower. */
    private static final Comparator<Result> BEST_FIRST = Comparator.<Result, Boolean>comparing(
                    result -> result.violations().count() > 0)
            .thenComparingLong(result -> result.get(Metric.FAILED_ALLOCATIONS))
            .thenComparingLong(result -> result.get(Metric.PEAK_RESERVED_BYTES))
            .thenComparingLong(result -> result.get(Metric.DEVICE_ALLOCATIONS));

    private final Consumer<Group> groups;
    private final List<Row> rows = new ArrayList<>();
    private @Nullable Row recorded;

    private Comparison(Consumer<Group> groups) {
        this.groups = groups;
    }

    /**
     * The runs to make, by trace and then by device.
     *
     * @param allocators if empty, the default one, and {@code recorded} for each trace that has placements
     */
    public static List<Replay> plan(List<Trace> traces, List<AllocatorFactory> allocators, List<DeviceChoice> devices) {
        List<Replay> plan = new ArrayList<>();
        for (Trace trace : traces) {
            List<AllocatorFactory> chosen = allocators.isEmpty() ? defaults(trace) : allocators;
            Map<DeviceChoice, Map<String, Replay>> byDevice = new LinkedHashMap<>();
            // The capture device comes first, since `recorded` there is the baseline of the others.
            byDevice.put(DeviceChoice.RECORDED, new LinkedHashMap<>());
            for (DeviceChoice device : devices) {
                for (AllocatorFactory allocator : chosen) {
                    Replay replay = new Replay(trace, allocator, device);
                    DeviceChoice actual = replay.staysOnCaptureDevice() ? DeviceChoice.RECORDED : device;
                    byDevice.computeIfAbsent(actual, unused -> new LinkedHashMap<>())
                            .putIfAbsent(allocator.name(), new Replay(trace, allocator, actual));
                }
            }
            byDevice.values().forEach(runs -> plan.addAll(runs.values()));
        }
        return plan;
    }

    private static List<AllocatorFactory> defaults(Trace trace) {
        AllocatorFactory ours = Allocators.named(Strategies.DEFAULT);
        return trace.hasPlacements() ? List.of(AllocatorChoice.RECORDED, ours) : List.of(ours);
    }

    /** Makes the runs of a plan, and hands over their groups in order. It keeps no more than one group. */
    public static void run(List<Replay> plan, Workers workers, boolean timed, Consumer<Group> groups) {
        Comparison comparison = new Comparison(groups);
        // Runs would disturb each other's times, and compete for a real device's memory.
        boolean alone = timed || plan.stream().anyMatch(replay -> replay.device() instanceof DeviceChoice.Real);
        (alone ? new Workers(1, workers.meter()) : workers)
                .map(
                        "replaying",
                        plan,
                        replay -> new Row(replay, replay.run(), timed ? TimedAllocator.nanosPerCall(replay) : null),
                        comparison::add);
        comparison.endGroup();
    }

    private void add(Row row) {
        if (!rows.isEmpty()
                && !(sameTrace(rows.get(0), row) && rows.get(0).replay.device().equals(row.replay.device()))) {
            endGroup();
        }
        rows.add(row);
    }

    private static boolean sameTrace(Row a, Row b) {
        return a.result.trace().equals(b.result.trace());
    }

    private void endGroup() {
        if (rows.isEmpty()) {
            return;
        }
        Row first = rows.get(0);
        Row earlier = recorded != null && sameTrace(recorded, first) ? recorded : null;
        recorded = rows.stream()
                .filter(row -> AllocatorChoice.isRecorded(row.replay.allocator()))
                .findFirst()
                .orElse(earlier);
        Result baseline = recorded != null ? recorded.result : rows.size() > 1 ? first.result : null;
        groups.accept(new Group(
                first.replay.device(),
                rows.stream()
                        .sorted(Comparator.comparing(Row::result, BEST_FIRST))
                        .toList(),
                baseline));
        rows.clear();
    }
}
