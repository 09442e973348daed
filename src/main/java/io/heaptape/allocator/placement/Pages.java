package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;

/** Keeps linear and non-linear resources out of each other's pages of {@code bufferImageGranularity}. */
public record Pages(long size) {
    /** Rounds up to a multiple of a power of two. */
    public static long alignUp(long value, long alignment) {
        return (value + alignment - 1) & -alignment;
    }

    static boolean conflict(Kind a, Kind b) {
        return a == Kind.UNKNOWN || b == Kind.UNKNOWN || (a == Kind.OPTIMAL_IMAGE) != (b == Kind.OPTIMAL_IMAGE);
    }

    /** The first byte that a resource may use above a neighbour which ends at {@code end}. */
    public long above(long end, Kind neighbour, Kind kind) {
        return conflict(neighbour, kind) ? alignUp(end, size) : end;
    }

    /** The end of what a resource may use below a neighbour which starts at {@code start}. */
    public long below(long start, Kind neighbour, Kind kind) {
        return conflict(neighbour, kind) ? start & -size : start;
    }
}
