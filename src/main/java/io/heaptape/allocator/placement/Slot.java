package io.heaptape.allocator.placement;

/** A part of a range that a placement has given out. */
public interface Slot {
    Range range();

    long offset();

    long size();

    /** If it is not 0, this number and the three values above are all that its placement needs to free it, from any slot that has them. */
    default int span() {
        return 0;
    }
}
