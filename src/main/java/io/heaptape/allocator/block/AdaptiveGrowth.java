package io.heaptape.allocator.block;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.block.AdaptiveSettings.Rule;
import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.internal.Sizes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The blocks of {@code adaptive}: how large a new one is, and which empty one serves in its place. */
final class AdaptiveGrowth implements Growth {
    /** What a device allocation is taken to cost, as in the ranking. */
    private static final double CALL_COST = 256 * Sizes.KIB;

    private static final long LEAST = Sizes.MIB;
    private static final long MOST = 128 * Sizes.MIB;

    private final AdaptiveSettings settings;
    private final BlockSupply supply;
    private final Shelf shelf;
    private final boolean lanes;

    AdaptiveGrowth(AdaptiveSettings settings, BlockSupply supply, List<Pool> pools) {
        this.settings = settings;
        this.supply = supply;
        this.shelf = new Shelf(settings, supply, pools);
        this.lanes = settings.has(Rule.LANES);
    }

    /** What the host touches is mostly staging and per-frame data, which would leave holes among what stays. */
    @Override
    public int lane(Request request) {
        return lanes && request.hostAccess() != Request.HostAccess.NONE ? 1 : 0;
    }

    @Override
    public @Nullable Slot place(Pool pool, Request request) {
        shelf.called();
        return pool.place(request, lane(request));
    }

    @Override
    public boolean grow(Pool pool, Request request) {
        long size = request.size();
        long usual = usualSize(pool.bytes() - pool.emptyBytes());
        HeldBlock block = pool.smallestEmpty(size);
        // A small request would pin a large block, and keep out the large request that it is there for.
        if (block == null || (settings.has(Rule.FIT) && block.size() > Math.max(2 * size, 4 * usual))) {
            HeldBlock taken = supply.allows(pool.type, size) ? take(pool, size, usual) : null;
            block = taken == null ? pool.smallestEmpty(size) : taken;
        }
        if (block != null) {
            pool.use(block, lane(request));
        }
        return block != null;
    }

    /**
     * Blocks of size b leave about b / 2 unused, and cost CALL_COST for every b bytes in use. The square root makes the
     * sum least. A sixteenth takes over in large pools, so that the count of blocks grows only with the log of their size.
     */
    private long usualSize(long used) {
        double size = Math.max(Math.sqrt(2 * CALL_COST * used), used / 16.0);
        return (long) (settings.scale() * Math.min(MOST, Math.max(LEAST, size)));
    }

    private @Nullable HeldBlock take(Pool pool, long size, long usual) {
        // No second request of this size would fit behind it, and small ones there would pin the block.
        long wanted = size > usual / 2 ? size : usual;
        HeldBlock outgrown = pool.largestEmptyBelow(size);
        if (settings.has(Rule.HEADROOM) && outgrown != null && outgrown.size() >= size - size / 8) {
            wanted = Math.max(wanted, size + size / 8);
        }
        wanted = Pages.alignUp(wanted, BlockSettings.DRIVER_PAGE);
        shelf.makeRoom(pool, size, wanted);
        HeldBlock block = supply.take(pool.type, size, wanted, null);
        if (block != null) {
            pool.add(block);
        }
        return block;
    }

    @Override
    public void emptied(HeldBlock block) {
        shelf.emptied(block);
    }

    @Override
    public void frameEnded() {
        shelf.frameEnded();
    }
}
