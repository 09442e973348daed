package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import org.jspecify.annotations.Nullable;

/**
 * A used or free part of a range, linked to its neighbours. The spans of a range cover it without gaps, and two free
 * ones are never adjacent.
 */
final class Span implements Slot {
    final Range range;
    final long rangeId;
    long offset;
    long size;
    /** Null while the span is free. */
    @Nullable
    Kind kind;

    @Nullable
    Span lower;

    @Nullable
    Span higher;

    Span(Range range, long offset, long size) {
        this.range = range;
        this.rangeId = range.id();
        this.offset = offset;
        this.size = size;
    }

    @Override
    public Range range() {
        return range;
    }

    @Override
    public long offset() {
        return offset;
    }

    @Override
    public long size() {
        return size;
    }

    /**
     * The lowest offset at which a resource fits in this free span, or -1. The two neighbours decide: anything further
     * off in the same page is of their sort.
     */
    long fit(long wanted, long alignment, Kind wantedKind, Pages pages) {
        long start = lower == null || lower.kind == null ? offset : pages.above(offset, lower.kind, wantedKind);
        long end = higher == null || higher.kind == null
                ? offset + size
                : pages.below(offset + size, higher.kind, wantedKind);
        start = Pages.alignUp(start, alignment);
        return wanted <= end - start ? start : -1;
    }

    /** Cuts this span at an offset within it, and returns the new upper part, which is free. */
    Span split(long at) {
        Span upper = new Span(range, at, offset + size - at);
        size = at - offset;
        upper.lower = this;
        upper.higher = higher;
        if (higher != null) {
            higher.lower = upper;
        }
        higher = upper;
        return upper;
    }

    /** Takes in the span just above this one. */
    void absorb(Span upper) {
        size += upper.size;
        higher = upper.higher;
        if (higher != null) {
            higher.lower = this;
        }
    }
}
