package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The placement of the {@code pool} strategy. It cuts parts off the unused tail of a range, and when no tail has room,
 * uses the smallest destroyed part that is big enough again, whole. Parts are never split or merged.
 */
public final class PoolPlacement implements Placement {
    private static final class State {
        final Occupancy occupancy;
        /** Where each part starts, by the offset of the piece in it, which alignment may have moved up. */
        final Map<Long, Long> partStarts = new HashMap<>();

        long tail;

        State(Occupancy occupancy) {
            this.occupancy = occupancy;
        }
    }

    private record Part(long size, long rangeId, long start) {}

    private final Pages pages;
    private final Map<Long, State> states = new HashMap<>();
    private final NavigableMap<Long, State> withTail = new TreeMap<>();
    private final NavigableSet<Part> destroyed = new TreeSet<>(Comparator.comparingLong(Part::size)
            .thenComparingLong(Part::rangeId)
            .thenComparingLong(Part::start));

    public PoolPlacement(Pages pages) {
        this.pages = pages;
    }

    @Override
    public void add(Range range) {
        State state = new State(new Occupancy(range, pages));
        states.put(range.id(), state);
        withTail.put(range.id(), state);
    }

    @Override
    public void remove(Range range) {
        states.remove(range.id());
        withTail.remove(range.id());
        destroyed.removeIf(part -> part.rangeId == range.id());
    }

    @Override
    public boolean tradesEmptyRanges() {
        return false;
    }

    @Override
    public void reset() {
        destroyed.clear();
        states.values().forEach(state -> state.tail = 0);
        withTail.putAll(states);
    }

    @Override
    public @Nullable Slot place(long size, long alignment, Kind kind, boolean upper) {
        Slot slot = fromTail(size, alignment, kind);
        return slot != null ? slot : fromDestroyed(size, alignment, kind);
    }

    private @Nullable Slot fromTail(long size, long alignment, Kind kind) {
        for (Iterator<State> open = withTail.values().iterator(); open.hasNext(); ) {
            State state = open.next();
            Range range = state.occupancy.range;
            long offset = size > range.size() - state.tail
                    ? -1
                    : state.occupancy.lowest(state.tail, range.size(), size, alignment, kind);
            if (offset >= 0) {
                state.partStarts.put(offset, state.tail);
                state.tail = offset + size;
                if (state.tail == range.size()) {
                    open.remove();
                }
                return state.occupancy.add(offset, size, size, kind);
            }
        }
        return null;
    }

    private @Nullable Slot fromDestroyed(long size, long alignment, Kind kind) {
        for (Iterator<Part> parts =
                        destroyed.tailSet(new Part(size, Long.MIN_VALUE, 0)).iterator();
                parts.hasNext(); ) {
            Part part = parts.next();
            State state = Objects.requireNonNull(states.get(part.rangeId));
            long end = part.start + part.size;
            long offset = state.occupancy.lowest(part.start, end, size, alignment, kind);
            if (offset >= 0) {
                parts.remove();
                state.partStarts.put(offset, part.start);
                return state.occupancy.add(offset, end - offset, size, kind);
            }
        }
        return null;
    }

    @Override
    public void free(Slot slot) {
        State state = Objects.requireNonNull(states.get(slot.range().id()));
        state.occupancy.pieces.remove(slot.offset());
        long start = Objects.requireNonNull(state.partStarts.remove(slot.offset()));
        destroyed.add(new Part(slot.offset() + slot.size() - start, slot.range().id(), start));
    }
}
