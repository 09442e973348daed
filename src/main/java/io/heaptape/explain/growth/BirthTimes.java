package io.heaptape.explain.growth;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The creation times of a group's surviving allocations, not counting loading. A leak leaves survivors from every part
 * of a run, a cache leaves fewer as time goes on, and healthy streaming leaves only recent ones.
 */
final class BirthTimes {
    /** A leak needs survivors from at least this many different times. */
    private static final int LEAST_MOMENTS = 4;

    /** The time from the first survivor to the last must be at least this share of the run. */
    private static final double LEAST_SPAN = 1.0 / 3;

    /** A shorter stretch counts only with many more moments, since it may be a level that is loading. */
    private static final double LEAST_LATE_SPAN = 1.0 / 6;

    private static final int LEAST_LATE_MOMENTS = 16;

    /** A leak may rest for this share of the run at its end, beyond its own longest pause. */
    private static final double REST = 1.0 / 6;

    /** A later third with less than this share of the first has slowed, as a cache does. */
    private static final double SLOWED = 0.4;

    /**
     * If the first third has less than this share of the second, its survivors are only the oldest of a set that turns
     * over.
     */
    private static final double THINNED = 0.25;

    /** The count and bytes, by the clock. */
    private final NavigableMap<Long, long[]> moments = new TreeMap<>();

    void add(long clock, long bytes) {
        long[] sums = moments.computeIfAbsent(clock, unused -> new long[2]);
        sums[0]++;
        sums[1] += bytes;
    }

    /**
     * Whether survivors keep appearing at a steady rate, by count or by bytes, in a run whose clock ends at
     * {@code end}.
     */
    boolean keepComing(long end) {
        return lastUntil(end) && (isSteady(0) || isSteady(1));
    }

    /** Whether survivors have appeared steadily over a shorter span, and were still appearing at the end. */
    boolean beganLate(long end) {
        return moments.size() >= LEAST_LATE_MOMENTS
                && span() >= LEAST_LATE_SPAN * (double) end
                && (double) (end - moments.lastKey()) <= span() / LEAST_LATE_MOMENTS
                && isSteady(0);
    }

    /** Whether survivors keep appearing at a steady rate of bytes, whatever their count. */
    boolean bytesKeepComing(long end) {
        return lastUntil(end) && isSteady(1);
    }

    private boolean lastUntil(long end) {
        if (moments.size() < LEAST_MOMENTS || span() < LEAST_SPAN * (double) end) {
            return false;
        }
        long longestPause = 0;
        long before = moments.firstKey();
        for (long clock : moments.keySet()) {
            longestPause = Math.max(longestPause, clock - before);
            before = clock;
        }
        return (double) (end - before - longestPause) <= REST * (double) end;
    }

    private double span() {
        return (double) (moments.lastKey() - moments.firstKey());
    }

    private long startOfThird(int third) {
        return moments.firstKey() + (long) Math.ceil(span() * third / 3);
    }

    private static double sum(Map<Long, long[]> some, int figure) {
        return some.values().stream().mapToDouble(sums -> (double) sums[figure]).sum();
    }

    private boolean isSteady(int figure) {
        double first = sum(moments.headMap(startOfThird(1)), figure);
        double second = sum(moments.subMap(startOfThird(1), startOfThird(2)), figure);
        double third = sum(moments.tailMap(startOfThird(2)), figure);
        // Thirds of a few moments differ by chance, so it takes a clearer difference.
        double doubt = 1 - Math.sqrt((LEAST_MOMENTS - 1.0) / moments.size());
        return Math.min(second, third) >= doubt * SLOWED * first && first >= doubt * THINNED * second;
    }

    /** The bytes for each tick of the clock. The last third is left out, since it also has what is yet to go. */
    long rate() {
        long until = moments.ceilingKey(startOfThird(2));
        return Math.max(
                1, Math.round(sum(moments.headMap(until), 1) / (double) Math.max(1, until - moments.firstKey())));
    }
}
