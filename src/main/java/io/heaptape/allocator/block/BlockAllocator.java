package io.heaptape.allocator.block;

import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.AllocationException.Reason;
import io.heaptape.allocator.PooledAllocator;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.BaseAllocation;
import io.heaptape.allocator.base.BaseAllocator;
import io.heaptape.allocator.base.Trimmable;
import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Placement;
import io.heaptape.allocator.placement.Range;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.allocator.placement.spans.Tlsf;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Sizes;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Owns memory types, blocks, growth, dedicated allocations, fallback and mapping, for every strategy. */
public final class BlockAllocator extends BaseAllocator<BlockAllocator.Placed> implements PooledAllocator, Trimmable {
    /**
     * An allocation in a block. If its slot has a {@link Slot#span}, it implements that slot itself, which saves one
     * live object and one pointer dereference.
     */
    static final class Placed extends BaseAllocation implements Slot {
        private final HeldBlock held;
        /** Null in a dedicated block. */
        private final @Nullable Slot slot;

        private final int span;

        private Placed(Request request, Slot slot) {
            super(request, ((HeldBlock) slot.range()).block, slot.offset(), slot.size());
            this.held = (HeldBlock) slot.range();
            this.span = slot.span();
            this.slot = span != 0 ? this : slot;
        }

        private Placed(Request request, HeldBlock dedicated) {
            super(request, dedicated.block, 0, dedicated.size());
            this.held = dedicated;
            this.span = 0;
            this.slot = null;
        }

        @Override
        public Range range() {
            return held;
        }

        @Override
        public int span() {
            return span;
        }
    }

    private final DeviceProfile profile;
    private final @Nullable BlockSettings settings;
    private final List<Pool> pools = new ArrayList<>();
    private final BlockSupply supply;
    private final @Nullable BlockGrowth growth;

    /** An allocator that gives every request a block of its own. */
    public BlockAllocator(Device device) {
        super(Placed.class, device.profile());
        this.profile = device.profile();
        this.settings = null;
        this.supply = new BlockSupply(device, pools, 0);
        this.growth = null;
    }

    /** {@code adaptive}. */
    BlockAllocator(Device device, AdaptiveSettings adaptive) {
        super(Placed.class, device.profile());
        this.profile = device.profile();
        this.settings = adaptive.common();
        Pages pages = new Pages(profile.limits().bufferImageGranularity());
        for (int type = 0; type < profile.types().size(); type++) {
            pools.add(new Pool(profile, type, true, new Tlsf(pages), new Tlsf(pages)));
        }
        this.supply = new BlockSupply(device, pools, 0);
        this.growth = new AdaptiveGrowth(adaptive, supply, pools);
    }

    /** An allocator that shares blocks, with a placement for each memory type. */
    public BlockAllocator(Device device, BlockSettings settings, Function<Pages, Placement> placements) {
        super(Placed.class, device.profile());
        this.profile = device.profile();
        this.settings = settings;
        Pages pages = new Pages(profile.limits().bufferImageGranularity());
        for (int type = 0; type < profile.types().size(); type++) {
            pools.add(new Pool(profile, type, false, placements.apply(pages)));
        }
        this.supply = new BlockSupply(device, pools, settings.minBlocks());
        this.growth = new ConfiguredGrowth(settings, supply, profile);
    }

    @Override
    protected Placed place(Request request) {
        int best = selection().best(request);
        int blamed = best;
        Reason reason = Reason.TOO_LARGE;
        int tried = 0;
        for (int type = best; type >= 0; type = selection().next(request, tried)) {
            Placed placed = placeIn(type, request);
            if (placed != null) {
                return placed;
            }
            tried |= 1 << type;
            // A request is too large only if it is so for every type.
            if (reason == Reason.TOO_LARGE && supply.refusal() != Reason.TOO_LARGE) {
                reason = supply.refusal();
                blamed = type;
            }
        }
        throw new AllocationException(reason, explain(reason, blamed));
    }

    private String explain(Reason reason, int type) {
        return switch (reason) {
            case TOO_LARGE ->
                "no acceptable memory type allows a block that large; heap "
                        + profile.types().get(type).heap() + " allows " + Sizes.format(supply.largestBlock(type));
            case COUNT_LIMIT ->
                "no block has room, and maxMemoryAllocationCount is "
                        + profile.limits().maxMemoryAllocationCount();
            default -> "no block has room, and no acceptable heap gives another";
        };
    }

    private @Nullable Placed placeIn(int type, Request request) {
        if (settings == null || growth == null || request.dedicated() == Request.Dedicated.REQUIRED) {
            return dedicate(type, request);
        }
        boolean wantsOwn = request.dedicated() == Request.Dedicated.PREFERRED
                || settings.ownBlock().test(request);
        if (wantsOwn && settings.exactSize() == 0 && !supply.countIsTight()) {
            Placed own = dedicate(type, request);
            if (own != null) {
                return own;
            }
        }
        Pool pool = pools.get(type);
        if (request.upper() && pool.placement.refusesUpper()) {
            throw new AllocationException(
                    Reason.UNSUPPORTED, "an upper request needs a double stack, which takes max-blocks=1");
        }
        Slot slot = growth.place(pool, request);
        if (slot == null && growth.grow(pool, request)) {
            slot = pool.place(request, growth.lane(request));
            if (slot == null) {
                throw new AllocationException(
                        Reason.UNSUPPORTED,
                        "its range allocator finds no room even in a new block; the option \"block\" sets their size");
            }
        }
        return slot == null ? null : new Placed(request, slot);
    }

    private @Nullable Placed dedicate(int type, Request request) {
        HeldBlock held = supply.take(type, request.size(), request.size(), request.dedication());
        return held == null ? null : new Placed(request, held);
    }

    @Override
    protected void free(Placed placed) {
        vacate(placed);
        if (settings != null && placed.slot != null && placed.held.allocations == 0) {
            Pool pool = pools.get(placed.type());
            if (pool.emptyBytes() > settings.maxEmptyBytes() && pool.blockCount() > settings.minBlocks()) {
                supply.drop(placed.held);
            }
        }
    }

    @Override
    protected void freeAll(List<Placed> allocations) {
        allocations.forEach(this::vacate);
        for (Pool pool : pools) {
            pool.placement.reset();
            shed(pool, Objects.requireNonNull(settings));
        }
    }

    /** Gives back empty blocks, the largest first, until no more than {@code max-empty} is kept. */
    private void shed(Pool pool, BlockSettings settings) {
        while (pool.emptyBytes() > settings.maxEmptyBytes() && pool.blockCount() > settings.minBlocks()) {
            supply.drop(pool.largestEmpty());
        }
    }

    private void vacate(Placed placed) {
        if (placed.slot == null) {
            supply.giveBack(placed.held);
        } else {
            pools.get(placed.type()).free(placed.slot);
            if (placed.held.allocations == 0) {
                Objects.requireNonNull(growth).emptied(placed.held);
            }
        }
    }

    @Override
    protected ByteBuffer addMap(Placed placed, long offset, int size) {
        requireHostVisible(profile, placed);
        return placed.held.mapping.map(placed.offset() + offset, size);
    }

    @Override
    protected void dropMap(Placed placed) {
        placed.held.mapping.unmap();
    }

    @Override
    protected void sync(Placed placed, long offset, long size, boolean flush) {
        placed.held.mapping.sync(placed.offset() + offset, size, flush);
    }

    @Override
    public synchronized void frameEnded() {
        if (growth != null) {
            growth.frameEnded();
        }
    }

    @Override
    protected void freeBlocks() {
        pools.forEach(pool -> pool.spare(0).forEach(supply::drop));
    }

    public boolean hasPools() {
        return settings != null;
    }

    @Override
    public synchronized void preallocate(int type, long size) {
        Pool pool = pools.get(type);
        requireOpen();
        if (size <= 0) {
            throw new IllegalArgumentException("a block's size must be at least 1, not " + size);
        }
        if (pool.blockCount() >= Objects.requireNonNull(settings).maxBlocks()) {
            throw new AllocationException(Reason.POOL_FULL, "max-blocks is " + settings.maxBlocks());
        }
        HeldBlock held = supply.take(type, size, size, null);
        if (held == null) {
            throw new AllocationException(supply.refusal(), explain(supply.refusal(), type));
        }
        pool.add(held);
    }

    @Override
    public synchronized PoolUsage usage(int type) {
        return pools.get(type).usage();
    }

    @Override
    public synchronized PoolUsage usage() {
        return pools.stream()
                .map(Pool::usage)
                .reduce(
                        new PoolUsage(0, 0, 0, 0),
                        (a, b) -> new PoolUsage(
                                a.blocks() + b.blocks(),
                                a.allocations() + b.allocations(),
                                a.freeBytes() + b.freeBytes(),
                                a.totalBytes() + b.totalBytes()));
    }

    @Override
    public synchronized void trim(int heap) {
        supply.trim(heap);
    }
}
