package io.heaptape.explain;

import com.carrotsearch.hppc.LongLongHashMap;
import io.heaptape.explain.diff.WithoutFailedRequests;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;

/** What the program's own allocator has reserved so far, and how often it failed, in a trace {@link WithoutFailedRequests}. */
final class RecordedUse {
    private final LongLongHashMap blocks = new LongLongHashMap();

    // Both are -1 until the trace has had a block.
    long bytes = -1;
    long mostBytes = -1;

    long failures;

    void add(Event event) {
        if (event instanceof Event.BlockAllocate block) {
            if (block.result() != 0) {
                failures++;
            } else {
                bytes = Math.max(bytes, 0) + block.size() - blocks.put(block.block(), block.size());
                mostBytes = Math.max(mostBytes, bytes);
            }
        } else if (event instanceof Event.BlockCall call && call.op() == Op.BLOCK_FREE) {
            bytes -= blocks.remove(call.block());
        }
    }
}
