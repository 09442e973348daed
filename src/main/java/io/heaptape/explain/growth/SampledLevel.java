package io.heaptape.explain.growth;

import java.util.LongSummaryStatistics;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Live bytes, sampled at evenly spaced times of a run up to its teardown. */
final class SampledLevel {
    static final int SAMPLES = 48;

    private static final int FIRST_AFTER_LOADING = SAMPLES / Growth.LOADING;

    private final long teardown;
    private final long[] bytes = new long[SAMPLES];

    SampledLevel(long teardown) {
        this.teardown = teardown;
    }

    static long clockOf(int sample, long teardown) {
        return teardown * (sample + 1) / SAMPLES;
    }

    void set(int sample, long to) {
        bytes[sample] = to;
    }

    /** From its lowest to its highest, loading aside. */
    long range() {
        LongSummaryStatistics range =
                LongStream.of(bytes).skip(FIRST_AFTER_LOADING).summaryStatistics();
        return range.getMax() - range.getMin();
    }

    /** At each sample, the level that it never falls below again. */
    private long[] floor() {
        long[] floor = bytes.clone();
        for (int i = SAMPLES - 1; i > 0; i--) {
            floor[i - 1] = Math.min(floor[i - 1], floor[i]);
        }
        return floor;
    }

    /** The most that it falls, loading aside. */
    long swing() {
        long[] floor = floor();
        return IntStream.range(FIRST_AFTER_LOADING, SAMPLES)
                .mapToLong(i -> bytes[i] - floor[i])
                .max()
                .orElseThrow();
    }

    /**
     * The increases in the level that live bytes never fall below again, each treated as a surviving allocation. That
     * shows growth even while allocations are replaced. It is empty unless the growth is far larger than the
     * {@link #swing}.
     */
    BirthTimes rises() {
        long swing = swing();
        // The last of them might have been lost again, had the run gone on.
        long[] floor = LongStream.of(floor())
                .map(level -> Math.min(level, bytes[SAMPLES - 1] - swing / 2))
                .toArray();
        BirthTimes rises = new BirthTimes();
        for (int i = FIRST_AFTER_LOADING + 1; i < SAMPLES; i++) {
            if (floor[i] > floor[i - 1] && floor[i - 1] > 0) {
                rises.add(clockOf(i, teardown), floor[i] - floor[i - 1]);
            }
        }
        return (bytes[SAMPLES - 1] - floor[FIRST_AFTER_LOADING]) / 2 > swing ? rises : new BirthTimes();
    }
}
