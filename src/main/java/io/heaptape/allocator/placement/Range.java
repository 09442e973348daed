package io.heaptape.allocator.placement;

import io.heaptape.internal.Internal;

/** Bytes from 0 to a size, in which a placement finds offsets. */
@Internal
public interface Range {
    /** Orders the ranges of a placement. Later ones have higher ids. */
    long id();

    long size();
}
