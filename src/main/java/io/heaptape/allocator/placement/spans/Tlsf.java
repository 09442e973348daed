package io.heaptape.allocator.placement.spans;

import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.device.Kind;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Two-level segregated fit. Free spans are sorted into size classes, 32 for each power of two, and two levels of
 * bitmaps find the next class that has any. Each class is a heap, whose top is nearly always the best fit across all
 * ranges. When it is too small or misaligned, the search goes on below it, so no span that fits is ever hidden.
 */
public final class Tlsf extends MergingPlacement {
    private static final int SECOND_LEVEL_BITS = 5;
    private static final int SECOND_LEVELS = 1 << SECOND_LEVEL_BITS;
    private static final int FIRST_LEVELS = 64;

    /** Spans to look at before skipping to those that are large enough to fit anyhow, if there are any. */
    private static final int TRIES = 16;

    /**
     * A slot's size is rounded up to its alignment, or to this if that is less. The tiny free spans left otherwise
     * would serve almost nothing, and would outnumber the useful ones.
     */
    private static final long SLIVER = 256;

    private final SpanHeap heaps = new SpanHeap(spans);
    /** The top of each class's heap. */
    private final int[] tops = new int[FIRST_LEVELS * SECOND_LEVELS];

    private final int[] secondLevels = new int[FIRST_LEVELS];
    private long firstLevels;
    private int[] unsearched = new int[TRIES];

    public Tlsf(Pages pages) {
        super(pages);
    }

    @Override
    public @Nullable Slot place(long size, long alignment, Kind kind, boolean upper) {
        int index = occupiedFrom(classOf(size));
        if (index < 0) {
            return null;
        }
        int span = tops[index];
        long offset = spans.fit(span, size, alignment, kind, pages);
        if (offset < 0) {
            span = search(index, size, alignment, kind);
            if (span == Spans.NONE) {
                return null;
            }
            offset = spans.fit(span, size, alignment, kind, pages);
        }
        long room = spans.offset(span) + spans.size(span) - offset;
        return carve(span, offset, Math.min(Pages.alignUp(size, Math.min(alignment, SLIVER)), room), kind);
    }

    /** Searches the classes from one up for the best span that fits. Below a span that fits, none is better. */
    private int search(int from, long size, long alignment, Kind kind) {
        int roomy = occupiedFrom(classOf(size + Math.max(alignment, pages.size()) + pages.size()) + 1);
        int tries = roomy < 0 ? Integer.MAX_VALUE : TRIES;
        int best = Spans.NONE;
        for (int index = from; index >= 0 && best == Spans.NONE; index = occupiedFrom(index + 1)) {
            int waiting = 0;
            unsearched[waiting++] = tops[index];
            while (waiting > 0) {
                for (int span = unsearched[--waiting]; span != Spans.NONE; span = spans.link(span, Spans.SIBLING)) {
                    if (spans.fit(span, size, alignment, kind, pages) >= 0) {
                        best = best == Spans.NONE || heaps.before(span, best) ? span : best;
                    } else {
                        unsearched = waiting < unsearched.length ? unsearched : Arrays.copyOf(unsearched, 2 * waiting);
                        unsearched[waiting++] = spans.link(span, Spans.CHILD);
                    }
                    if (--tries == 0) {
                        return best != Spans.NONE ? best : tops[roomy];
                    }
                }
            }
        }
        return best;
    }

    /** The first class from one up that has a span, or -1. */
    private int occupiedFrom(int index) {
        int first = index >> SECOND_LEVEL_BITS;
        int seconds = secondLevels[first] & (-1 << (index & (SECOND_LEVELS - 1)));
        if (seconds == 0) {
            long firsts = firstLevels & (-2L << first);
            if (firsts == 0) {
                return -1;
            }
            first = Long.numberOfTrailingZeros(firsts);
            seconds = secondLevels[first];
        }
        return (first << SECOND_LEVEL_BITS) + Integer.numberOfTrailingZeros(seconds);
    }

    private static int classOf(long size) {
        int shift = Math.max(0, 63 - SECOND_LEVEL_BITS - Long.numberOfLeadingZeros(size));
        return (shift << SECOND_LEVEL_BITS) + (int) (size >> shift);
    }

    @Override
    void list(int span) {
        int index = classOf(spans.size(span));
        tops[index] = tops[index] == Spans.NONE ? span : heaps.meld(tops[index], span);
        secondLevels[index >> SECOND_LEVEL_BITS] |= 1 << (index & (SECOND_LEVELS - 1));
        firstLevels |= 1L << (index >> SECOND_LEVEL_BITS);
    }

    @Override
    void delist(int span) {
        int index = classOf(spans.size(span));
        tops[index] = heaps.remove(tops[index], span);
        if (tops[index] == Spans.NONE) {
            int first = index >> SECOND_LEVEL_BITS;
            secondLevels[first] &= ~(1 << (index & (SECOND_LEVELS - 1)));
            if (secondLevels[first] == 0) {
                firstLevels &= ~(1L << first);
            }
        }
    }
}
