package io.heaptape.replay.check;

import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The ranges of a block that reach the device during one flush, or one invalidate, of an allocation. */
final class SyncedRanges {
    private final boolean flush;
    private final SortedMap<Long, Long> endsByStart = new TreeMap<>();

    SyncedRanges(boolean flush) {
        this.flush = flush;
    }

    /** An invalidate does nothing for a flush, nor a flush for an invalidate. */
    void add(boolean flushed, long start, long end) {
        if (flushed == flush) {
            endsByStart.merge(start, end, Math::max);
        }
    }

    boolean covers(long start, long end) {
        long reached = start;
        for (Map.Entry<Long, Long> range : endsByStart.entrySet()) {
            reached = range.getKey() <= reached ? Math.max(reached, range.getValue()) : reached;
        }
        return reached >= end;
    }

    String verb() {
        return flush ? "flush" : "invalidate";
    }
}
