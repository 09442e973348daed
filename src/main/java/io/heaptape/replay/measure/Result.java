package io.heaptape.replay.measure;

import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Table;
import io.heaptape.replay.Finding;
import io.heaptape.replay.findings.Cause;
import io.heaptape.replay.findings.Findings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a replay measured and found.
 *
 * @param allocatorVersion the allocator's build, or empty
 * @param heaps the figures that apply to a single heap, for each heap of the device
 * @param failures failed allocations, by cause
 * @param newFailures how many of them had not failed when they were recorded
 * @param peakEvent the number of the event at which the peak was reached
 * @param micros the time of the trace's last event, or 0 if it has no times
 * @param dividedBytes the most that was in {@link DividedBuffers}
 * @param unsupported the calls that were skipped because the allocator does not know them
 * @param notes what to keep in mind when reading the figures
 */
public record Result(
        String trace,
        String allocator,
        String allocatorVersion,
        DeviceProfile device,
        Map<Metric, Long> totals,
        List<Map<Metric, Long>> heaps,
        Findings violations,
        Findings warnings,
        Findings failures,
        long newFailures,
        long peakEvent,
        long micros,
        long dividedBytes,
        boolean cutShort,
        Set<String> unsupported,
        List<String> notes) {
    public long get(Metric metric) {
        return Objects.requireNonNull(totals.get(metric));
    }

    /** Whether the run broke a rule, or failed an allocation that the engine got. */
    public boolean hasFinding() {
        return violations.count() > 0 || newFailures > 0;
    }

    /**
     * Whether the run's reserved bytes are comparable with others': not if it saved memory by failing allocations or
     * overlapping them.
     */
    public boolean didItsJob() {
        return newFailures == 0 && get(Metric.FLOOR_BYTES) <= get(Metric.PEAK_RESERVED_BYTES);
    }

    /**
     * Whether over half of the floor is in buffers that the engine suballocates itself, so that the allocator had
     * little of the real work to do.
     */
    public boolean hidesItsWork() {
        return dividedBytes > get(Metric.FLOOR_BYTES) / 2;
    }

    /** The first thing that is wrong with a run that {@linkplain #hasFinding has a finding}. */
    public Optional<Finding> firstFinding() {
        return Stream.concat(violations.kept().stream(), failures.kept().stream())
                .filter(unused -> hasFinding())
                .findFirst();
    }

    /** The cause of a violation or failure that is kept. */
    public Cause causeOf(Finding finding) {
        return (violations.kept().contains(finding) ? violations : failures).causeOf(finding);
    }

    /** This result, as that of a device on which the run would have been the same. */
    public Result on(DeviceProfile alike) {
        return new Result(
                trace,
                allocator,
                allocatorVersion,
                alike,
                totals,
                heaps,
                violations,
                warnings,
                failures,
                newFailures,
                peakEvent,
                micros,
                dividedBytes,
                cutShort,
                unsupported,
                notes);
    }

    /** Peak reserved bytes as a multiple of the floor; 1 if nothing was allocated. */
    public double overFloor() {
        long floor = get(Metric.FLOOR_BYTES);
        return floor == 0 ? 1 : (double) get(Metric.PEAK_RESERVED_BYTES) / floor;
    }

    /** The allocator's name, with its build if it has one. */
    public String allocatorAndVersion() {
        return allocatorVersion.isEmpty() ? allocator : allocator + " (" + allocatorVersion + ")";
    }

    /** The indexes of the heaps that the run took blocks from. */
    public List<Integer> usedHeaps() {
        return IntStream.range(0, heaps.size())
                .filter(heap -> heaps.get(heap).getOrDefault(Metric.DEVICE_ALLOCATIONS, 0L) > 0)
                .boxed()
                .toList();
    }

    /** Some figures as a table, with a column for the total and one for each heap that the run used. */
    public Table table(
            Predicate<Metric> shown, Function<Metric, String> names, BiFunction<Metric, Long, String> values) {
        List<Integer> heapIndexes = usedHeaps();
        Table table = new Table("lr" + "r".repeat(heapIndexes.size()));
        table.row(Stream.concat(Stream.of("", "total"), heapIndexes.stream().map(heap -> "heap " + heap))
                .toList());
        totals.keySet().stream().filter(shown).forEach(metric -> {
            List<String> row = new ArrayList<>(List.of(names.apply(metric), values.apply(metric, get(metric))));
            heapIndexes.stream()
                    .map(heap -> heaps.get(heap).get(metric))
                    .filter(Objects::nonNull)
                    .forEach(value -> row.add(values.apply(metric, value)));
            table.row(row);
        });
        return table;
    }
}
