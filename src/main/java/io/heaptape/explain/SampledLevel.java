package io.heaptape.explain;

import java.util.LongSummaryStatistics;
import java.util.stream.LongStream;

/** The bytes of something at evenly spaced moments of a run, up to its teardown. */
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

    /**
     * The rises of the level that it never falls below again, as if each were a survivor. That shows what grows while
     * its members are replaced. There are none unless they come to far more than it swings.
     */
    Births rises() {
        long[] floor = bytes.clone();
        Births rises = new Births();
        long swing = 0;
        for (int i = SAMPLES - 1; i > FIRST_AFTER_LOADING; i--) {
            floor[i - 1] = Math.min(floor[i - 1], floor[i]);
            swing = Math.max(swing, bytes[i - 1] - floor[i - 1]);
            if (floor[i] > floor[i - 1] && floor[i - 1] > 0) {
                rises.add(clockOf(i, teardown), floor[i] - floor[i - 1]);
            }
        }
        return (floor[SAMPLES - 1] - floor[FIRST_AFTER_LOADING]) / 2 > swing ? rises : new Births();
    }
}
