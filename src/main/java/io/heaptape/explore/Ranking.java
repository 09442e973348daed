package io.heaptape.explore;

import io.heaptape.allocator.block.LossLimit;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/**
 * What makes one run better than another. Reserved bytes alone would not do, since a block for each request always
 * reaches the floor.
 *
 * @param callCost the bytes that a device allocation counts as
 */
public record Ranking(long callCost) {
    /** The size below which Khronos's best-practices layer calls an allocation too small. */
    public static final Ranking DEFAULT = new Ranking(LossLimit.CALL_COST);

    /** Peak reserved bytes, and the cost of each device allocation. */
    public long cost(Result result) {
        return cost(result.get(Metric.PEAK_RESERVED_BYTES), result.get(Metric.DEVICE_ALLOCATIONS));
    }

    public long cost(long reserved, long calls) {
        return callCost != 0 && calls > (Long.MAX_VALUE - reserved) / callCost
                ? Long.MAX_VALUE
                : reserved + calls * callCost;
    }

    /** The logarithm of the cost over the floor, whose mean weighs a small trace like a large one. */
    double score(Result result) {
        return StrictMath.log((double) Math.max(1, cost(result)) / Math.max(1, result.get(Metric.FLOOR_BYTES)));
    }

    /** A run that breaks rules or fails allocations reserves less by not doing its job, so it ranks lower. */
    Comparator<Result> bestFirst() {
        return Comparator.<Result, Boolean>comparing(
                        result -> result.violations().count() > 0)
                .thenComparingLong(Result::newFailures)
                .thenComparingLong(this::cost)
                .thenComparingLong(result -> result.get(Metric.DEVICE_ALLOCATIONS));
    }

    /** Whether a run with no finding is as good as another in both figures, and better in one. */
    static boolean dominates(Result a, Result b) {
        int reserved = Long.compare(a.get(Metric.PEAK_RESERVED_BYTES), b.get(Metric.PEAK_RESERVED_BYTES));
        int calls = Long.compare(a.get(Metric.DEVICE_ALLOCATIONS), b.get(Metric.DEVICE_ALLOCATIONS));
        return !a.hasFinding() && reserved <= 0 && calls <= 0 && reserved + calls < 0;
    }

    /** The Pareto front of some runs in order of device allocations: each that takes less memory than the last one kept, or is wanted anyway. */
    public static <T> List<T> front(List<T> runs, ToDoubleFunction<T> memory, Predicate<T> wanted) {
        List<T> front = new ArrayList<>();
        for (T run : runs) {
            if (front.isEmpty()
                    || memory.applyAsDouble(run) < memory.applyAsDouble(front.get(front.size() - 1))
                    || wanted.test(run)) {
                front.add(run);
            }
        }
        return front;
    }
}
