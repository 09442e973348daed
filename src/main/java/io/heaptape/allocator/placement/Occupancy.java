package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The live pieces of one range, for placements whose free space does not tell them who its neighbours are. */
final class Occupancy {
    final Range range;
    final NavigableMap<Long, Piece> pieces = new TreeMap<>();
    private final Pages pages;

    Occupancy(Range range, Pages pages) {
        this.range = range;
        this.pages = pages;
    }

    /** The lowest offset at which a resource fits between two bounds, without passing a live piece; or -1. */
    long lowest(long from, long to, long size, long alignment, Kind kind) {
        long offset = Pages.alignUp(start(from, pieces.lowerEntry(from), kind), alignment);
        return size <= end(to, pieces.ceilingEntry(from), kind) - offset ? offset : -1;
    }

    /** The highest offset at which a resource fits below a bound, without passing a live piece; or -1. */
    long highest(long to, long size, long alignment, Kind kind) {
        long offset = (end(to, pieces.ceilingEntry(to), kind) - size) & -alignment;
        return offset >= start(0, pieces.lowerEntry(to), kind) ? offset : -1;
    }

    private long start(long from, Map.@Nullable Entry<Long, Piece> below, Kind kind) {
        return below == null
                ? from
                : Math.max(
                        from,
                        pages.above(below.getValue().end(), below.getValue().kind(), kind));
    }

    private long end(long to, Map.@Nullable Entry<Long, Piece> above, Kind kind) {
        return above == null
                ? to
                : Math.min(to, pages.below(above.getKey(), above.getValue().kind(), kind));
    }

    Piece add(long offset, long size, long used, Kind kind) {
        Piece piece = new Piece(range, offset, size, used, kind);
        pieces.put(offset, piece);
        return piece;
    }
}
