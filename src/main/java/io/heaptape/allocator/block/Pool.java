package io.heaptape.allocator.block;

import io.heaptape.allocator.PooledAllocator;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.placement.Placement;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.device.DeviceProfile;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The shared blocks of one memory type, and the placement over them. */
final class Pool {
    final int type;
    /** The pool's first placement. Only {@code adaptive} has a second. */
    final Placement placement;
    /** Whether an empty outsize block has been freed to keep a small request from pinning it. */
    boolean unpinned;

    private final Placement[] lanes;
    private final boolean detachesEmpty;
    private final long leastAlignment;
    private final Set<HeldBlock> blocks = new LinkedHashSet<>();
    private final TreeSet<HeldBlock> empty =
            new TreeSet<>(Comparator.comparingLong(HeldBlock::size).thenComparingLong(HeldBlock::id));
    private long bytes;
    private long emptyBytes;
    private long allocations;
    private long usedBytes;

    /**
     * Creates a pool with one placement for each lane. With {@code detachesEmpty}, an empty block belongs to no placement
     * until {@link #use} assigns it one.
     */
    Pool(DeviceProfile profile, int type, boolean detachesEmpty, Placement... lanes) {
        this.type = type;
        this.placement = lanes[0];
        this.lanes = lanes.clone();
        this.detachesEmpty = detachesEmpty;
        // Allocations that each start on an atom share none, so their sizes need no rounding.
        this.leastAlignment =
                profile.types().get(type).nonCoherent() ? profile.limits().nonCoherentAtomSize() : 1;
    }

    int blockCount() {
        return blocks.size();
    }

    long bytes() {
        return bytes;
    }

    PooledAllocator.PoolUsage usage() {
        return new PooledAllocator.PoolUsage(blocks.size(), allocations, bytes - usedBytes, bytes);
    }

    long emptyBytes() {
        return emptyBytes;
    }

    long emptyBytesBelow(long size) {
        return empty.stream()
                .mapToLong(HeldBlock::size)
                .filter(each -> each < size)
                .sum();
    }

    /** The empty blocks that can go without leaving fewer than a minimum of blocks, smallest first. */
    List<HeldBlock> spare(long minBlocks) {
        return empty.isEmpty()
                ? List.of()
                : empty.stream().limit(Math.max(0, blocks.size() - minBlocks)).toList();
    }

    HeldBlock largestEmpty() {
        return empty.last();
    }

    /** The smallest empty block of at least a size, or null. */
    @Nullable
    HeldBlock smallestEmpty(long least) {
        for (HeldBlock block : empty) {
            if (block.size() >= least) {
                return block;
            }
        }
        return null;
    }

    @Nullable
    HeldBlock largestEmptyBelow(long size) {
        return empty.descendingSet().stream()
                .filter(block -> block.size() < size)
                .findFirst()
                .orElse(null);
    }

    void add(HeldBlock block) {
        blocks.add(block);
        bytes += block.size();
        markEmpty(block);
        if (!detachesEmpty) {
            use(block, 0);
        }
    }

    /** Lets a placement use an empty block. */
    void use(HeldBlock block, int lane) {
        detach(block);
        block.placement = lanes[lane];
        lanes[lane].add(block);
    }

    private static void detach(HeldBlock block) {
        if (block.placement != null) {
            block.placement.remove(block);
            block.placement = null;
        }
    }

    /** Takes out an empty block. */
    void remove(HeldBlock block) {
        detach(block);
        markUsed(block);
        blocks.remove(block);
        bytes -= block.size();
    }

    @Nullable
    Slot place(Request request, int lane) {
        Slot slot = lanes[lane].place(
                request.size(), Math.max(request.alignment(), leastAlignment), request.kind(), request.upper());
        if (slot == null) {
            return null;
        }
        allocations++;
        usedBytes += slot.size();
        if (((HeldBlock) slot.range()).allocations++ == 0) {
            markUsed((HeldBlock) slot.range());
        }
        return slot;
    }

    /** Places a request that fits an empty block wherever it fits best: there, or in a block in use. */
    Slot placeWith(HeldBlock spare, Request request, int lane) {
        use(spare, lane);
        Slot slot = Objects.requireNonNull(place(request, lane));
        if (spare.allocations == 0) {
            detach(spare);
        }
        return slot;
    }

    void free(Slot slot) {
        HeldBlock block = (HeldBlock) slot.range();
        allocations--;
        usedBytes -= slot.size();
        Objects.requireNonNull(block.placement).free(slot);
        if (--block.allocations == 0) {
            markEmpty(block);
            if (detachesEmpty) {
                detach(block);
            }
        }
    }

    private void markEmpty(HeldBlock block) {
        empty.add(block);
        emptyBytes += block.size();
    }

    private void markUsed(HeldBlock block) {
        empty.remove(block);
        emptyBytes -= block.size();
    }
}
