package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import io.heaptape.internal.Internal;
import org.jspecify.annotations.Nullable;

/** Finds offsets in the ranges of one memory type. Ties break by range and offset. Not thread-safe. */
@Internal
public interface Placement {
    void add(Range range);

    /** Takes away a range that has no slots. */
    void remove(Range range);

    /** Finds room, or returns null and changes nothing. */
    @Nullable
    Slot place(long size, long alignment, Kind kind, boolean upper);

    void free(Slot slot);
}
