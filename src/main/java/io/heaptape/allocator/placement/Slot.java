package io.heaptape.allocator.placement;

import io.heaptape.internal.Internal;

/** A part of a range that a placement has given out. */
@Internal
public interface Slot {
    Range range();

    long offset();

    long size();
}
