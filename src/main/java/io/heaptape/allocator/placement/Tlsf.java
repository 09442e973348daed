package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import io.heaptape.internal.Internal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Two-level segregated fit. Free spans are sorted into size classes, 32 for each power of two, and two levels of
 * bitmaps find the next class that has any. Each class is kept in order, so the choice is the best fit across all
 * ranges and no span that is big enough is ever hidden.
 */
@Internal
public final class Tlsf extends MergingPlacement {
    private static final int SECOND_LEVEL_BITS = 5;
    private static final int SECOND_LEVELS = 1 << SECOND_LEVEL_BITS;
    private static final int FIRST_LEVELS = 64;

    /** Spans to try, which alignment or pages may rule out, before skipping to those large enough to fit anyhow. */
    private static final int TRIES = 32;

    private final List<@Nullable NavigableSet<Span>> classes =
            new ArrayList<>(Collections.nCopies(FIRST_LEVELS * SECOND_LEVELS, null));
    private final int[] secondLevels = new int[FIRST_LEVELS];
    private long firstLevels;
    private final Span probe = new Span(new Probe(0, 0), -1, 0);

    private record Probe(long id, long size) implements Range {}

    public Tlsf(Pages pages) {
        super(pages);
    }

    /** The smallest span first; of equal ones, that in the oldest range, and then that at the lowest offset. */
    private static int order(Span a, Span b) {
        if (a.size != b.size) {
            return Long.compare(a.size, b.size);
        }
        return a.rangeId != b.rangeId ? Long.compare(a.rangeId, b.rangeId) : Long.compare(a.offset, b.offset);
    }

    @Override
    public @Nullable Slot place(long size, long alignment, Kind kind, boolean upper) {
        int tries = 0;
        for (Span span = atLeast(size); span != null; span = after(span)) {
            long offset = span.fit(size, alignment, kind, pages);
            if (offset >= 0) {
                return carve(span, offset, size, kind);
            }
            if (++tries == TRIES) {
                Span roomy = atLeast(size + Math.max(alignment, pages.size()) - 1 + pages.size() - 1);
                if (roomy != null) {
                    return carve(roomy, roomy.fit(size, alignment, kind, pages), size, kind);
                }
            }
        }
        return null;
    }

    private @Nullable Span atLeast(long size) {
        probe.size = size;
        return after(probe);
    }

    /** The free span that follows the given one in {@link #order}. */
    private @Nullable Span after(Span span) {
        int index = classOf(span.size);
        NavigableSet<Span> own = classes.get(index);
        Span next = own == null ? null : own.higher(span);
        if (next != null) {
            return next;
        }
        int first = index >> SECOND_LEVEL_BITS;
        int seconds = secondLevels[first] & (-2 << (index & (SECOND_LEVELS - 1)));
        if (seconds == 0) {
            long firsts = firstLevels & (-2L << first);
            if (firsts == 0) {
                return null;
            }
            first = Long.numberOfTrailingZeros(firsts);
            seconds = secondLevels[first];
        }
        return spans((first << SECOND_LEVEL_BITS) + Integer.numberOfTrailingZeros(seconds))
                .first();
    }

    private static int classOf(long size) {
        int shift = Math.max(0, 63 - SECOND_LEVEL_BITS - Long.numberOfLeadingZeros(size));
        return (shift << SECOND_LEVEL_BITS) + (int) (size >> shift);
    }

    private NavigableSet<Span> spans(int index) {
        NavigableSet<Span> spans = classes.get(index);
        if (spans == null) {
            spans = new TreeSet<>(Tlsf::order);
            classes.set(index, spans);
        }
        return spans;
    }

    @Override
    void list(Span span) {
        int index = classOf(span.size);
        spans(index).add(span);
        secondLevels[index >> SECOND_LEVEL_BITS] |= 1 << (index & (SECOND_LEVELS - 1));
        firstLevels |= 1L << (index >> SECOND_LEVEL_BITS);
    }

    @Override
    void delist(Span span) {
        int index = classOf(span.size);
        NavigableSet<Span> spans = spans(index);
        spans.remove(span);
        if (spans.isEmpty()) {
            int first = index >> SECOND_LEVEL_BITS;
            secondLevels[first] &= ~(1 << (index & (SECOND_LEVELS - 1)));
            if (secondLevels[first] == 0) {
                firstLevels &= ~(1L << first);
            }
        }
    }
}
