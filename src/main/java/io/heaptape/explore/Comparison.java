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

/** Replays every combination of traces, allocators and devices, and ranks the results. */
@Internal
public final class Comparison {
    /** A run that breaks rules or fails allocations reserves less by not doing its job, so it ranks lower. */
    private static final Comparator<Result> BEST_FIRST = Comparator.<Result, Boolean>comparing(
                    result -> result.violations().count() > 0)
            .thenComparingLong(result -> result.get(Metric.FAILED_ALLOCATIONS))
            .thenComparingLong(result -> result.get(Metric.PEAK_RESERVED_BYTES))
            .thenComparingLong(result -> result.get(Metric.DEVICE_ALLOCATIONS));

    private Comparison() {}

    /**
     * The results for one trace, by device, and best first on each.
     *
     * @param allocators if empty, the default one, and {@code recorded} if the trace has placements
     */
    public static List<Result> run(Trace trace, List<AllocatorFactory> allocators, List<DeviceChoice> devices) {
        List<AllocatorFactory> chosen = allocators.isEmpty() ? defaults(trace) : allocators;
        Map<DeviceChoice, List<Result>> byDevice = new LinkedHashMap<>();
        for (DeviceChoice device : devices.stream().distinct().toList()) {
            for (AllocatorFactory allocator : chosen) {
                Replay replay = new Replay(trace, allocator, device);
                DeviceChoice actual = replay.staysOnCaptureDevice() ? DeviceChoice.RECORDED : device;
                List<Result> results = byDevice.computeIfAbsent(actual, unused -> new ArrayList<>());
                if (results.stream().noneMatch(done -> done.allocator().equals(allocator.name()))) {
                    results.add(replay.run());
                }
            }
        }
        return byDevice.values().stream()
                .flatMap(results -> results.stream().sorted(BEST_FIRST))
                .toList();
    }

    private static List<AllocatorFactory> defaults(Trace trace) {
        AllocatorFactory ours = Allocators.named(Strategies.DEFAULT);
        return trace.hasPlacements() ? List.of(AllocatorChoice.RECORDED, ours) : List.of(ours);
    }
}
