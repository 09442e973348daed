package io.heaptape.allocator.placement;

/** Bytes from 0 to a size, in which a placement finds offsets. */
public interface Range {
    /** Orders the ranges of a placement. Later ones have higher ids. */
    long id();

    long size();
}
