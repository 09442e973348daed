package io.heaptape.allocator.base;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import org.jspecify.annotations.Nullable;

/** An allocation made by a {@link BaseAllocator}, with the allocator's bookkeeping for it. */
public class BaseAllocation implements Allocation {
    private final Request request;
    private final Block block;
    private final long offset;
    private final long size;

    /** Null unless the allocation is live. */
    @Nullable
    BaseAllocator<?> owner;

    long maps;
    /** How many allocations its owner had made before it. */
    long born;
    /** Its index in its owner's list. */
    int place;

    protected BaseAllocation(Request request, Block block, long offset, long size) {
        this.request = request;
        this.block = block;
        this.offset = offset;
        this.size = size;
    }

    @Override
    public final Request request() {
        return request;
    }

    @Override
    public final Block block() {
        return block;
    }

    @Override
    public final long offset() {
        return offset;
    }

    @Override
    public final long size() {
        return size;
    }

    @Override
    public final String toString() {
        return request + " in block " + block.id() + " at offset " + offset;
    }
}
