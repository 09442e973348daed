package io.heaptape.cli.terminal;

import io.heaptape.explore.Workers;
import io.heaptape.internal.Sizes;

/**
 * Keeps Java's heap near what is live, between items of work. A survey keeps little and drops much, which the default
 * collector takes as a reason to grow to gigabytes.
 */
public final class JavaHeapTrimmer implements Workers.Meter {
    private static final long LEAST_LIMIT = 512 * Sizes.MIB;

    private final Workers.Meter meter;
    private long limit = LEAST_LIMIT;

    public JavaHeapTrimmer(Workers.Meter meter) {
        this.meter = meter;
    }

    @Override
    public void show(String what, long done, long total) {
        if (Runtime.getRuntime().totalMemory() > limit) {
            System.gc();
            limit = Math.max(LEAST_LIMIT, Runtime.getRuntime().totalMemory() / 2 * 3);
        }
        meter.show(what, done, total);
    }
}
