package io.heaptape.explore.shrink;

import java.time.Duration;
import java.util.function.IntConsumer;

/** The time that shrinking one finding may take, from when this is made. */
public final class ShrinkDeadline {
    public static final int DEFAULT_SECONDS = 30;

    private final long began = System.nanoTime();
    private final long nanos;
    private final IntConsumer progress;
    private int fewest = Integer.MAX_VALUE;
    private boolean ranOut;

    /** {@code progress} hears, before each try, the fewest events that are known to fail. */
    public ShrinkDeadline(Duration time, IntConsumer progress) {
        this.nanos = time.toNanos();
        this.progress = progress;
    }

    public static ShrinkDeadline usual() {
        return new ShrinkDeadline(Duration.ofSeconds(DEFAULT_SECONDS), events -> {});
    }

    void reached(int events) {
        fewest = Math.min(fewest, events);
    }

    /** Whether there is time for one more try. */
    public boolean allowsTry() {
        progress.accept(fewest);
        ranOut |= !isWithin(1);
        return !ranOut;
    }

    /** Whether less than a share of the time has gone. */
    boolean isWithin(double share) {
        return System.nanoTime() - began < share * nanos;
    }

    /** Whether something was left untried. */
    public boolean ranOut() {
        return ranOut;
    }
}
