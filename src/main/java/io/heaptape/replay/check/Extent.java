package io.heaptape.replay.check;

import io.heaptape.device.Kind;

/**
 * What an allocation's neighbours need to know of it. The index holds this itself, so that they need not visit it.
 *
 * @param end the end of the bytes that were asked for
 * @param extra how many more were granted
 * @param row where the index keeps the allocation
 */
record Extent(long offset, long end, long extra, long alignment, Kind kind, int row) {
    /** The neighbour of an allocation that is the lowest or the highest in its block. */
    static final Extent NONE = new Extent(0, 0, 0, 1, Kind.BUFFER, -1);

    static Extent of(LiveAllocation allocation) {
        return new Extent(
                allocation.offset,
                allocation.end,
                Math.max(allocation.granted, allocation.bytes()) - allocation.bytes(),
                allocation.alignment,
                allocation.kind,
                0);
    }

    boolean exists() {
        return row >= 0;
    }
}
