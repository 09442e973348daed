package io.heaptape.replay;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.device.DeviceProfile;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One checked run of a trace against an allocator on a device, and what it measured and found.
 *
 * <pre>{@code
 * Replay replay = Replay.run(Path.of("game.tape"), Allocators.named("tlsf"), "steam-deck");
 * assertEquals(List.of(), replay.violations());
 * assertTrue(replay.peakReservedBytes() < 1.2 * replay.floorBytes());
 * }</pre>
 */
public final class Replay {
    /** The trace's own placements, to give in place of an allocator. */
    public static final AllocatorFactory RECORDED = AllocatorChoice.RECORDED;

    private final Result result;

    private Replay(Path trace, AllocatorFactory allocator, DeviceChoice device) {
        try (Trace opened = Traces.open(trace)) {
            result = new Run(opened, allocator, device).run();
        }
    }

    /**
     * Replays a tape, or any file that {@code heaptape import} reads.
     *
     * @param device as {@code --device} takes it: {@code recorded}, a built-in name, a file, or {@code vulkan}
     * @throws HeaptapeException if the trace or device cannot be read. What the allocator does wrong is a finding
     */
    public static Replay run(Path trace, AllocatorFactory allocator, String device) {
        return new Replay(trace, allocator, DeviceChoice.named(device));
    }

    /** Replays a trace on a simulated device. */
    public static Replay run(Path trace, AllocatorFactory allocator, DeviceProfile device) {
        return new Replay(trace, allocator, new DeviceChoice.Simulated(device));
    }

    /** The most bytes that the workload needs at once, which no allocator can go below. */
    public long floorBytes() {
        return result.get(Metric.FLOOR_BYTES);
    }

    public long peakReservedBytes() {
        return result.get(Metric.PEAK_RESERVED_BYTES);
    }

    public long deviceAllocations() {
        return result.get(Metric.DEVICE_ALLOCATIONS);
    }

    /**
     * Any of the statistics, by its key in {@code --json}, such as {@code holeBytes}.
     *
     * @throws IllegalArgumentException if there is no such key
     */
    public long figure(String key) {
        return result.get(Words.choose("figure", key, List.of(Metric.values()), Metric::key));
    }

    /** Whether the run broke a rule, or failed an allocation that the engine was granted. */
    public boolean hasFinding() {
        return result.hasFinding();
    }

    /** The allocator's faults: the first 100 of each rule. */
    public List<Finding> violations() {
        return result.violations().kept();
    }

    /** The failed allocations: the first 100 of each cause. */
    public List<Finding> failures() {
        return result.failures().kept();
    }

    /** The faults of the engine or its trace, such as leaks: the first 100 of each sort. */
    public List<Finding> warnings() {
        return result.warnings().kept();
    }

    /** The figures and the first findings, as an assertion's message. */
    @Override
    public String toString() {
        return Stream.of(
                        result.table(metric -> metric.isShownAmong(result.totals()), Metric::label, Metric::format)
                                .lines(""),
                        result.violations().lines(10),
                        result.failures().lines(10),
                        result.notes())
                .flatMap(List::stream)
                .collect(Collectors.joining(
                        "\n",
                        result.trace() + " with " + result.allocator() + " on "
                                + result.device().name() + "\n",
                        ""));
    }
}
