package io.heaptape.explain;

import io.heaptape.replay.group.Claim;

/** Tells allocations that live only for the frames in flight from longer-lived ones. */
final class RecentFrames {
    private static final int IN_FLIGHT = 4;

    private final long[] ends = new long[IN_FLIGHT + 1];
    private long frames;

    void ended(long event) {
        ends[(int) (frames++ % ends.length)] = event;
    }

    /** Whether no more than the frames in flight have ended since an allocation was made. */
    boolean madeLately(Claim claim) {
        return claim.born() > ends[(int) (frames % ends.length)];
    }
}
