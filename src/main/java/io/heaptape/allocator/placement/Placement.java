package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import org.jspecify.annotations.Nullable;

/** Finds offsets in the ranges of one memory type. Ties break by range and offset. Not thread-safe. */
public interface Placement {
    void add(Range range);

    /** Takes away a range that has no slots. */
    void remove(Range range);

    /** Finds room, or returns null and changes nothing. */
    @Nullable
    Slot place(long size, long alignment, Kind kind, boolean upper);

    void free(Slot slot);

    /** Called when every slot has been freed at once, for a placement that remembers where they were. */
    default void reset() {}

    /** Whether upper requests mean something to this placement, and it cannot serve them as it is set up. */
    default boolean refusesUpper() {
        return false;
    }

    /** Whether empty ranges that are too small may be given up for a new one. */
    default boolean tradesEmptyRanges() {
        return true;
    }
}
