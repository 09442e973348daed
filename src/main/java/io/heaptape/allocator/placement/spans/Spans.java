package io.heaptape.allocator.placement.spans;

import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Range;
import io.heaptape.device.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The used and free parts of some ranges, each linked to its neighbours. The spans of a range cover it without gaps,
 * and two free ones are never adjacent.
 *
 * <p>A span is a position in one array of ints, which keeps spans close together and their links out of the garbage
 * collector's way.
 */
final class Spans {
    /** No span. Its fields can be written and mean nothing, which spares most tests for it. */
    static final int NONE = 0;

    // The fields that link a span to others. The last three are its place in a SpanHeap.
    static final int LOWER = 0;
    static final int HIGHER = 1;
    static final int CHILD = 2;
    static final int SIBLING = 3;
    /** The sibling before it, or else its parent. */
    static final int PREVIOUS = 4;

    private static final int RANGE = 5;
    // The kinds of a span's neighbours are kept with it, so that they need no visit. 0 is a free one, or none.
    static final int LOWER_KIND = 6;
    static final int HIGHER_KIND = 7;

    private static final int OFFSET = 8;
    private static final int SIZE = 10;
    private static final int FIELDS = 12;

    private static final @Nullable Kind[] BY_CODE = {null, Kind.BUFFER, Kind.OPTIMAL_IMAGE, Kind.UNKNOWN};

    private int[] fields = new int[16 * FIELDS];
    private int end = FIELDS;
    /** Positions to use again, linked through HIGHER. */
    private int recycled = NONE;

    private final List<Range> ranges = new ArrayList<>();
    private final Deque<Integer> spareRanges = new ArrayDeque<>();
    private long[] rangeIds = new long[16];

    /** The code of a kind. To pages, a linear image is as a buffer. */
    static int code(Kind kind) {
        return kind == Kind.OPTIMAL_IMAGE ? 2 : kind == Kind.UNKNOWN ? 3 : 1;
    }

    int link(int span, int field) {
        return fields[span + field];
    }

    void link(int span, int field, int to) {
        fields[span + field] = to;
    }

    /** Tells a span's neighbours its kind. */
    void announce(int span, int code) {
        fields[fields[span + LOWER] + HIGHER_KIND] = code;
        fields[fields[span + HIGHER] + LOWER_KIND] = code;
    }

    long offset(int span) {
        return wide(span + OFFSET);
    }

    long size(int span) {
        return wide(span + SIZE);
    }

    Range range(int span) {
        return ranges.get(fields[span + RANGE]);
    }

    /** Orders spans by range, and then by offset. */
    int compareAddresses(int a, int b) {
        int rangeA = fields[a + RANGE];
        int rangeB = fields[b + RANGE];
        return rangeA != rangeB ? Long.compare(rangeIds[rangeA], rangeIds[rangeB]) : Long.compare(offset(a), offset(b));
    }

    private long wide(int at) {
        return (long) fields[at + 1] << 32 | Integer.toUnsignedLong(fields[at]);
    }

    private void wide(int at, long value) {
        fields[at] = (int) value;
        fields[at + 1] = (int) (value >> 32);
    }

    /** Adds a range, and returns the free span that covers it. That stays the span at its offset 0. */
    int addRange(Range range) {
        int index = spareRanges.isEmpty() ? ranges.size() : spareRanges.pop();
        if (index == ranges.size()) {
            ranges.add(range);
            rangeIds = index < rangeIds.length ? rangeIds : Arrays.copyOf(rangeIds, 2 * index);
        }
        ranges.set(index, range);
        rangeIds[index] = range.id();
        return create(index, 0, range.size(), NONE, NONE);
    }

    /** Takes away the range that a free span covers. */
    void removeRange(int span) {
        spareRanges.push(fields[span + RANGE]);
        recycle(span);
    }

    private int create(int range, long offset, long size, int lower, int higher) {
        int span = recycled;
        if (span != NONE) {
            recycled = fields[span + HIGHER];
        } else {
            span = end;
            end += FIELDS;
            fields = end <= fields.length ? fields : Arrays.copyOf(fields, 2 * fields.length);
        }
        fields[span + LOWER] = lower;
        fields[span + HIGHER] = higher;
        fields[span + RANGE] = range;
        fields[span + LOWER_KIND] = 0;
        fields[span + HIGHER_KIND] = 0;
        wide(span + OFFSET, offset);
        wide(span + SIZE, size);
        return span;
    }

    private void recycle(int span) {
        fields[span + HIGHER] = recycled;
        recycled = span;
    }

    /**
     * The lowest offset at which a resource fits in a free span, or -1. Only the two neighbours matter for granularity,
     * since anything else in their pages is linear or non-linear as they are.
     */
    long fit(int span, long size, long alignment, Kind kind, Pages pages) {
        Kind lower = BY_CODE[link(span, LOWER_KIND)];
        Kind higher = BY_CODE[link(span, HIGHER_KIND)];
        long from = offset(span);
        long to = from + size(span);
        long start = Pages.alignUp(lower == null ? from : pages.above(from, lower, kind), alignment);
        return size <= (higher == null ? to : pages.below(to, higher, kind)) - start ? start : -1;
    }

    /** Cuts a span at an offset within it, and returns the new upper part, which is free. */
    int split(int span, long at) {
        int higher = link(span, HIGHER);
        int upper = create(fields[span + RANGE], at, offset(span) + size(span) - at, span, higher);
        link(upper, HIGHER_KIND, link(span, HIGHER_KIND));
        link(span, HIGHER_KIND, 0);
        wide(span + SIZE, at - offset(span));
        link(higher, LOWER, upper);
        link(span, HIGHER, upper);
        return upper;
    }

    /** Makes a span take in the one just above it. */
    void absorb(int span, int upper) {
        int higher = link(upper, HIGHER);
        wide(span + SIZE, size(span) + size(upper));
        link(span, HIGHER_KIND, link(upper, HIGHER_KIND));
        link(span, HIGHER, higher);
        link(higher, LOWER, span);
        recycle(upper);
    }
}
