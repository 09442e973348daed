package io.heaptape.explain;

import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.measure.Progress;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A movable marker of a point in a run, such as its peak so far. To be cheap to move, it copies no allocations: it
 * collects those freed after it, and what was live at the point is worked out from them and from what is live at the
 * end.
 */
final class Bookmark {
    /**
     * An allocation that has been freed since.
     *
     * @param shortLivedIn the frame in which it went, if it lived for only the frames in flight
     */
    record Freed(LiveAllocation allocation, long shortLivedIn, Spills.@Nullable Move spill) {}

    long event;
    long frame;
    long micros;
    /** When the last allocation before it was made. */
    long newest;
    /** The id of the last block before it. */
    long newestBlock = Long.MIN_VALUE;

    long padding;
    long holes;
    final long[] live;
    final long[] reserved;
    long recordedBytes = -1;
    long recordedFailures;
    Map<Long, Event> pools = Map.of();

    final List<Freed> freed = new ArrayList<>();
    final List<LiveBlock> freedBlocks = new ArrayList<>();
    /** The divided buffers that have been destroyed since, and the images in any such. */
    final List<Claim> freedParts = new ArrayList<>();

    private final long[] highest = new long[3];

    Bookmark(int heaps) {
        live = new long[heaps];
        reserved = new long[heaps];
    }

    /** Whether three figures, compared in order, exceed the highest seen so far. If so, they become the highest. */
    boolean isHighest(long first, long second, long third) {
        boolean higher = first != highest[0]
                ? first > highest[0]
                : second != highest[1] ? second > highest[1] : third > highest[2];
        if (higher) {
            highest[0] = first;
            highest[1] = second;
            highest[2] = third;
        }
        return higher;
    }

    void moveTo(Progress now) {
        Layout layout = now.layout();
        event = now.event();
        frame = now.frames();
        micros = now.micros();
        padding = layout.total().padding();
        holes = layout.total().holes();
        for (int heap = 0; heap < live.length; heap++) {
            live[heap] = layout.heap(heap).live();
            reserved[heap] = layout.heap(heap).reserved();
        }
        freed.clear();
        freedBlocks.clear();
        freedParts.clear();
    }
}
