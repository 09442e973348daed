package io.heaptape.allocator.block;

import io.heaptape.allocator.base.SharedMapping;
import io.heaptape.allocator.placement.Placement;
import io.heaptape.allocator.placement.Range;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import org.jspecify.annotations.Nullable;

/** A block that a {@link BlockAllocator} holds. */
final class HeldBlock implements Range {
    final Block block;
    final SharedMapping mapping;
    int allocations;
    /** Whether a request forced it to be far larger than the pool's other blocks. */
    boolean outsize;

    /**
     * The placement that suballocates from this block, or null while the block is empty and kept out of all placements.
     */
    @Nullable
    Placement placement;

    // The call and the frame at which it was last emptied.
    long emptySince;
    long emptyFrame;

    HeldBlock(Device device, Block block) {
        this.block = block;
        this.mapping = new SharedMapping(device, block);
    }

    @Override
    public long id() {
        return block.id();
    }

    @Override
    public long size() {
        return block.size();
    }
}
