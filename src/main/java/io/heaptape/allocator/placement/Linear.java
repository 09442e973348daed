package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Places after the newest live allocation. Everything else follows from that: an emptied range starts over, and a
 * stack gets its top back. With a single range it also wraps to a free front, as a ring, and serves upper requests
 * from the end down, as a double stack.
 */
public final class Linear implements Placement {
    /** A slot, linked to the others of its stack by age. */
    private static final class Entry implements Slot {
        final Piece piece;
        final Occupancy occupancy;
        final Stack stack;

        @Nullable
        Entry older;

        @Nullable
        Entry newer;

        Entry(Piece piece, Occupancy occupancy, Stack stack) {
            this.piece = piece;
            this.occupancy = occupancy;
            this.stack = stack;
        }

        @Override
        public Range range() {
            return piece.range();
        }

        @Override
        public long offset() {
            return piece.offset();
        }

        @Override
        public long size() {
            return piece.size();
        }
    }

    private static final class Stack {
        @Nullable
        Entry oldest;

        @Nullable
        Entry newest;
    }

    private final Pages pages;
    private final boolean single;
    private final NavigableMap<Long, Occupancy> empty = new TreeMap<>();
    private final Stack lower = new Stack();
    private final Stack upper = new Stack();

    /** With {@code single}, it is promised never more than one range at a time. */
    public Linear(Pages pages, boolean single) {
        this.pages = pages;
        this.single = single;
    }

    @Override
    public boolean refusesUpper() {
        return !single;
    }

    @Override
    public void add(Range range) {
        empty.put(range.id(), new Occupancy(range, pages));
    }

    @Override
    public void remove(Range range) {
        empty.remove(range.id());
    }

    @Override
    public @Nullable Slot place(long size, long alignment, Kind kind, boolean toUpper) {
        Entry last = lower.newest != null ? lower.newest : upper.newest;
        Slot slot = last == null ? null : placeIn(last.occupancy, size, alignment, kind, toUpper);
        for (Iterator<Occupancy> ranges = empty.values().iterator(); slot == null && ranges.hasNext(); ) {
            slot = placeIn(ranges.next(), size, alignment, kind, toUpper);
            if (slot != null) {
                ranges.remove();
            }
        }
        return slot;
    }

    private @Nullable Slot placeIn(Occupancy occupancy, long size, long alignment, Kind kind, boolean toUpper) {
        long end = occupancy.range.size();
        long offset;
        if (toUpper) {
            offset = occupancy.highest(upper.newest == null ? end : upper.newest.offset(), size, alignment, kind);
        } else {
            long from = lower.newest == null || occupancy.pieces.isEmpty() ? 0 : lower.newest.piece.end();
            offset = occupancy.lowest(from, end, size, alignment, kind);
            if (offset < 0 && mayWrap()) {
                offset = occupancy.lowest(0, end, size, alignment, kind);
            }
        }
        return offset < 0
                ? null
                : push(new Entry(occupancy.add(offset, size, size, kind), occupancy, toUpper ? upper : lower));
    }

    /** Whether the ring may wrap: not in a double stack, and not again until the previous lap has been freed. */
    private boolean mayWrap() {
        return single
                && upper.newest == null
                && lower.oldest != null
                && lower.newest != null
                && lower.newest.offset() >= lower.oldest.offset();
    }

    private static Entry push(Entry entry) {
        Stack stack = entry.stack;
        entry.older = stack.newest;
        if (stack.newest == null) {
            stack.oldest = entry;
        } else {
            stack.newest.newer = entry;
        }
        stack.newest = entry;
        return entry;
    }

    @Override
    public void free(Slot slot) {
        Entry entry = (Entry) slot;
        if (entry.older == null) {
            entry.stack.oldest = entry.newer;
        } else {
            entry.older.newer = entry.newer;
        }
        if (entry.newer == null) {
            entry.stack.newest = entry.older;
        } else {
            entry.newer.older = entry.older;
        }
        entry.occupancy.pieces.remove(entry.offset());
        if (entry.occupancy.pieces.isEmpty()) {
            empty.put(entry.range().id(), entry.occupancy);
        }
    }
}
