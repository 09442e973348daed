package io.heaptape.allocator.block;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.block.AdaptiveSettings.Rule;
import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.internal.Sizes;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The blocks of {@code adaptive}: how large a new one is, and which empty one serves in its place. */
final class AdaptiveGrowth implements BlockGrowth {
    private static final long LEAST = Sizes.MIB;
    private static final long MOST = 128 * Sizes.MIB;

    private final AdaptiveSettings settings;
    private final BlockSupply supply;
    private final EmptyBlockPolicy empties;
    private final LossLimit limit;
    private final boolean lanes;
    /** The memory types whose heap has been short of room. */
    private final BitSet tight = new BitSet();

    /** The last block that was taken to spare a large empty one, until a request comes that needs the large one. */
    private @Nullable HeldBlock second;

    private long passedSize;
    /** The last large block that was given to a small request, while it is in use. */
    private @Nullable HeldBlock atRisk;

    AdaptiveGrowth(AdaptiveSettings settings, BlockSupply supply, List<Pool> pools) {
        this.settings = settings;
        this.supply = supply;
        this.limit = new LossLimit(pools.size(), settings.has(Rule.REGRET));
        this.empties = new EmptyBlockPolicy(settings, supply, pools, limit);
        this.lanes = settings.has(Rule.LANES);
    }

    /**
     * Keeps host-accessed requests in separate blocks. They are mostly staging and per-frame data, which would leave
     * holes among long-lived allocations.
     */
    @Override
    public int lane(Request request) {
        return lanes && request.hostAccess() != Request.HostAccess.NONE ? 1 : 0;
    }

    @Override
    public @Nullable Slot place(Pool pool, Request request) {
        empties.called();
        if (request.size() > passedSize / 2) {
            second = null;
        }
        Slot inUse = pool.place(request, lane(request));
        HeldBlock empty =
                inUse == null || limit.allowsLooserFit(request.size()) ? null : pool.smallestEmpty(request.size());
        if (inUse == null || empty == null) {
            return inUse;
        }
        pool.free(inUse);
        Slot best = pool.placeWith(empty, request, lane(request));
        if (empty.allocations > 0) {
            empties.needed(empty);
        }
        return best;
    }

    @Override
    public boolean grow(Pool pool, Request request) {
        long size = request.size();
        long usual = usualSize(pool.bytes() - pool.emptyBytes());
        if (supply.isShortOfRoom(pool.type, size)) {
            tight.set(pool.type);
        }
        HeldBlock block = tight.get(pool.type) ? onTightHeap(pool, size, usual) : withRoom(pool, size, usual);
        block = block == null ? pool.smallestEmpty(size) : block;
        if (block != null) {
            empties.needed(block);
            pool.use(block, lane(request));
        }
        return block != null;
    }

    private @Nullable HeldBlock withRoom(Pool pool, long size, long usual) {
        // No second request of this size would fit behind it, and small ones there would pin the block.
        long wanted = size > usual / 2 ? size : usual;
        HeldBlock empty = pool.smallestEmpty(size);
        // A small request would pin a large block, and keep out the large request that it is there for.
        boolean tooLarge = empty != null && settings.has(Rule.FIT) && empty.size() > Math.max(2 * size, 4 * usual);
        boolean passes =
                tooLarge && limit.allowsSecondBlock(wanted, supply.bytes() - pool.emptyBytesBelow(size) + wanted);
        if (empty != null && !passes) {
            atRisk = tooLarge ? empty : atRisk;
            return empty;
        }
        if (atRisk != null && atRisk.block.type() == pool.type && atRisk.size() >= size) {
            limit.wasPinned();
        }
        HeldBlock block = supply.allows(pool.type, size) ? take(pool, size, wanted) : null;
        if (empty != null) {
            second = block;
            passedSize = empty.size();
        }
        return block;
    }

    /**
     * Chooses a block when the heap is nearly full, where the unused end of any block may cause an out-of-memory
     * failure. Small requests share a few large blocks, others get their own, and an empty block is reused only if it
     * is about the size that a new one would be.
     */
    private @Nullable HeldBlock onTightHeap(Pool pool, long size, long usual) {
        long shared = Math.max(usual, Math.min(2 * MOST, supply.heapSize(pool.type) / 6));
        long wanted = size > shared / 5 ? size : shared;
        HeldBlock empty = pool.smallestEmpty(Math.max(size, wanted - wanted / 8));
        if (empty != null && empty.size() <= wanted + wanted / 8) {
            return empty;
        }
        if (!supply.allows(pool.type, size) || (pool.smallestEmpty(size) != null && !limit.allowsExactBlock(size))) {
            return null;
        }
        pool.spare(0).stream().filter(held -> held.size() < shared - shared / 8).forEach(supply::drop);
        return take(pool, size, wanted);
    }

    /**
     * Blocks of size b leave about b / 2 unused, and cost CALL_COST for every b bytes in use. The square root makes the
     * sum least. A sixteenth takes over in large pools, so that the count of blocks grows only with the log of their size.
     */
    private long usualSize(long used) {
        double size = Math.max(Math.sqrt(2.0 * LossLimit.CALL_COST * used), used / 16.0);
        return (long) (settings.scale() * Math.min(MOST, Math.max(LEAST, size)));
    }

    private @Nullable HeldBlock take(Pool pool, long size, long planned) {
        long wanted = planned;
        HeldBlock outgrown = pool.largestEmptyBelow(size);
        if (settings.has(Rule.HEADROOM) && outgrown != null && outgrown.size() >= size - size / 8) {
            wanted = Math.max(wanted, size + limit.headroom(size / 8));
        }
        wanted = Pages.alignUp(wanted, BlockSettings.DRIVER_PAGE);
        empties.makeRoom(pool, size, wanted);
        HeldBlock block = supply.take(pool.type, size, wanted, null);
        if (block != null) {
            pool.add(block);
        }
        return block;
    }

    @Override
    public void emptied(HeldBlock block) {
        empties.emptied(block);
        if (block.equals(second)) {
            limit.wasNeedless();
            second = null;
        }
        atRisk = block.equals(atRisk) ? null : atRisk;
    }

    @Override
    public void frameEnded() {
        empties.frameEnded();
    }
}
