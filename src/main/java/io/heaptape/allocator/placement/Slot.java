package io.heaptape.allocator.placement;

/** A part of a range that a placement has given out. */
public interface Slot {
    Range range();

    long offset();

    long size();
}
