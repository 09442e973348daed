package io.heaptape.allocator.block;

import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.AllocationException.Reason;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Sizes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sizes and frees blocks as the {@link BlockSettings} say. Every strategy but {@code adaptive} uses these rules, and
 * they must not change.
 */
record ConfiguredGrowth(BlockSettings settings, BlockSupply supply, DeviceProfile profile) implements BlockGrowth {
    @Override
    public @Nullable Slot place(Pool pool, Request request) {
        Slot slot = pool.place(request, 0);
        while (slot != null && wouldPin((HeldBlock) slot.range(), request)) {
            pool.free(slot);
            supply.drop((HeldBlock) slot.range());
            pool.unpinned = true;
            slot = pool.place(request, 0);
        }
        return slot;
    }

    /** A small request in an outsize block that was empty would keep the next large one out of it, for as long as it lives. */
    private static boolean wouldPin(HeldBlock held, Request request) {
        return held.outsize && held.allocations == 1 && request.size() <= held.size() / 4;
    }

    @Override
    public boolean grow(Pool pool, Request request) {
        long exact = settings.exactSize();
        long least = request.size();
        if (exact != 0 && least > exact) {
            throw new AllocationException(Reason.TOO_LARGE, "the pool's blocks are fixed at " + Sizes.format(exact));
        }
        List<HeldBlock> spare =
                exact == 0 && pool.placement.tradesEmptyRanges() ? pool.spare(settings.minBlocks()) : List.of();
        if (pool.blockCount() >= settings.maxBlocks() && spare.isEmpty()) {
            throw new AllocationException(
                    Reason.POOL_FULL,
                    "no block of memory type " + pool.type + " has room, and max-blocks is " + settings.maxBlocks());
        }
        least = Math.max(least, exact);
        if (!supply.allows(pool.type, least)) {
            return false;
        }
        long wanted = settings.policy()
                .blockSize(least, pool.bytes(), profile.limits().bufferImageGranularity());
        boolean outsize = settings.isOutsize(wanted, profile.heapOf(pool.type).size());
        // Keep some empty blocks for small requests, or small and large requests would keep freeing each other's
        // blocks.
        boolean spares = outsize && pool.unpinned && pool.blockCount() < settings.maxBlocks();
        tradeIn(spare, wanted, spares ? settings.usualBlock() : 0);
        HeldBlock held = supply.take(pool.type, least, wanted, null);
        if (held == null) {
            return false;
        }
        held.outsize = settings.isOutsize(held.size(), profile.heapOf(pool.type).size());
        pool.add(held);
        fill(pool);
        return true;
    }

    /**
     * Frees empty blocks, all too small for the request, up to about the {@code wanted} size of the new block, and
     * keeps the first {@code spared} bytes of them. That lowers the peak without shrinking the pool, so the pool
     * settles under a workload that repeats.
     */
    private void tradeIn(List<HeldBlock> empty, long wanted, long spared) {
        long seen = 0;
        long traded = 0;
        for (HeldBlock held : empty) {
            seen += held.size();
            if (seen > spared && traded < wanted) {
                traded += held.size();
                supply.drop(held);
            }
        }
    }

    /** Brings a pool up to its least count of blocks, as far as the device allows. */
    private void fill(Pool pool) {
        while (pool.blockCount() < settings.minBlocks()) {
            long size = settings.policy()
                    .blockSize(1, pool.bytes(), profile.limits().bufferImageGranularity());
            HeldBlock held = supply.take(pool.type, size, size, null);
            if (held == null) {
                return;
            }
            pool.add(held);
        }
    }
}
