package io.heaptape.allocator.placement;

/** A part of a range that a placement has given out. */
public interface Slot {
    Range range();

    long offset();

    long size();

    /**
     * The placement's own index for this slot, or 0. If it is not 0, the placement can free the slot through any
     * {@code Slot} with the same index, range, offset and size.
     */
    default int span() {
        return 0;
    }
}
