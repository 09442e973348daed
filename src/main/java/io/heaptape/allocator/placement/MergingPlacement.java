package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import java.util.IdentityHashMap;
import java.util.Objects;

/** A placement that splits free spans to serve requests and merges them again. Subclasses choose the span. */
abstract class MergingPlacement implements Placement {
    final Pages pages;
    /** The span at offset 0 of each range, which splitting and merging never replace. */
    private final IdentityHashMap<Range, Span> firstSpans = new IdentityHashMap<>();

    MergingPlacement(Pages pages) {
        this.pages = pages;
    }

    /** Makes a free span findable. It does not change until it is delisted. */
    abstract void list(Span span);

    abstract void delist(Span span);

    @Override
    public final void add(Range range) {
        Span whole = new Span(range, 0, range.size());
        firstSpans.put(range, whole);
        list(whole);
    }

    @Override
    public final void remove(Range range) {
        delist(Objects.requireNonNull(firstSpans.remove(range)));
    }

    /** Uses a part of a listed span, and lists what is left on either side. */
    final Span carve(Span free, long offset, long size, Kind kind) {
        delist(free);
        Span used = free;
        if (offset > free.offset) {
            used = free.split(offset);
            list(free);
        }
        if (used.size > size) {
            list(used.split(offset + size));
        }
        used.kind = kind;
        return used;
    }

    @Override
    public final void free(Slot slot) {
        Span span = (Span) slot;
        span.kind = null;
        Span higher = span.higher;
        if (higher != null && higher.kind == null) {
            delist(higher);
            span.absorb(higher);
        }
        Span lower = span.lower;
        if (lower != null && lower.kind == null) {
            delist(lower);
            lower.absorb(span);
            span = lower;
        }
        list(span);
    }
}
