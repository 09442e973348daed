package io.heaptape.allocator.placement.spans;

import static io.heaptape.allocator.placement.spans.Spans.HIGHER;
import static io.heaptape.allocator.placement.spans.Spans.HIGHER_KIND;
import static io.heaptape.allocator.placement.spans.Spans.LOWER;
import static io.heaptape.allocator.placement.spans.Spans.LOWER_KIND;
import static io.heaptape.allocator.placement.spans.Spans.NONE;

import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Placement;
import io.heaptape.allocator.placement.Range;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.device.Kind;
import java.util.IdentityHashMap;
import java.util.Objects;

/** A placement that splits free spans to serve requests and merges them again. Subclasses choose the span. */
abstract class MergingPlacement implements Placement {
    private record Used(Range range, long offset, long size, int span) implements Slot {}

    final Pages pages;
    final Spans spans = new Spans();
    private final IdentityHashMap<Range, Integer> firstSpans = new IdentityHashMap<>();

    MergingPlacement(Pages pages) {
        this.pages = pages;
    }

    /** Makes a free span findable. It does not change until it is delisted. */
    abstract void list(int span);

    abstract void delist(int span);

    @Override
    public final void add(Range range) {
        int whole = spans.addRange(range);
        firstSpans.put(range, whole);
        list(whole);
    }

    @Override
    public final void remove(Range range) {
        int whole = Objects.requireNonNull(firstSpans.remove(range));
        delist(whole);
        spans.removeRange(whole);
    }

    /** Uses a part of a listed span, and lists what is left on either side. */
    final Slot carve(int free, long offset, long size, Kind kind) {
        delist(free);
        int used = free;
        if (offset > spans.offset(free)) {
            used = spans.split(free, offset);

            list(free);
        }
        if (spans.size(used) > size) {
            list(spans.split(used, offset + size));
        }
        spans.announce(used, Spans.code(kind));
        return new Used(spans.range(used), offset, size, used);
    }

    @Override
    public final void free(Slot slot) {
        int span = slot.span();
        int lower = spans.link(span, LOWER);
        int higher = spans.link(span, HIGHER);
        if (higher != NONE && spans.link(span, HIGHER_KIND) == 0) {
            delist(higher);
            spans.absorb(span, higher);
        }
        if (lower != NONE && spans.link(span, LOWER_KIND) == 0) {
            delist(lower);
            spans.absorb(lower, span);
            span = lower;
        }
        spans.announce(span, 0);
        list(span);
    }
}
