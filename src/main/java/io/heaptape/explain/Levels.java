package io.heaptape.explain;

import com.carrotsearch.hppc.LongLongHashMap;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.List;
import java.util.stream.LongStream;

/** The reserved bytes of a run and the live bytes of its heaps: each at its highest, or all after one event. */
final class Levels extends ProgressObserver {
    static final long HIGHEST = -1;

    private final long event;
    private final long[] heaps;
    private final LongLongHashMap blocks = new LongLongHashMap();
    private long inBlocks;

    /** By the trace's own blocks, or -1 if it has none. */
    long recorded = -1;

    /** By the run's allocator. */
    long reserved;

    /** The requests and device allocations that failed as the trace was recorded, up to the event. */
    long failures;

    Levels(long event, int heaps) {
        this.event = event;
        this.heaps = new long[heaps];
    }

    @Override
    public void played(Event next) {
        if (event != HIGHEST && now().event() > event) {
            return;
        }
        if ((next instanceof Event.BlockAllocate refused && refused.result() != 0)
                || (next instanceof Event.Allocate allocate && allocate.outcome() instanceof Outcome.Failed)) {
            failures++;
        } else if (next instanceof Event.BlockAllocate block) {
            inBlocks += block.size() - blocks.put(block.block(), block.size());
            recorded = Math.max(recorded, 0);
        } else if (next instanceof Event.BlockCall call && call.op() == Op.BLOCK_FREE) {
            inBlocks -= blocks.remove(call.block());
        }
        if (event == HIGHEST || event == now().event()) {
            recorded = recorded < 0 ? recorded : Math.max(recorded, inBlocks);
            reserved = Math.max(reserved, now().layout().total().reserved());
            for (int heap = 0; heap < heaps.length; heap++) {
                heaps[heap] = Math.max(heaps[heap], now().layout().heap(heap).live());
            }
        }
    }

    List<Long> heaps() {
        return LongStream.of(heaps).boxed().toList();
    }
}
