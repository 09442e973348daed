package io.heaptape.importer.aliasing;

import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Ranges of bytes in blocks, of which no two overlap. Each has the number of what holds it. */
final class LiveRanges {
    record Range(long block, long start, long end, long holder) {}

    private final NavigableSet<Range> ranges =
            new TreeSet<>(Comparator.comparingLong(Range::block).thenComparingLong(Range::start));

    /** Adds a range, unless it overlaps one. That one is then taken out and returned. */
    @Nullable
    Range addOrTakeOverlapping(Range range) {
        Range below = ranges.floor(new Range(range.block, range.end - 1, 0, 0));
        if (below != null && below.block == range.block && below.end > range.start) {
            ranges.remove(below);
            return below;
        }
        ranges.add(range);
        return null;
    }

    void remove(Range range) {
        ranges.remove(range);
    }
}
