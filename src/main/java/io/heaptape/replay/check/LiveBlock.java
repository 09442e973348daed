package io.heaptape.replay.check;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.Mapping;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.model.VulkanCallListener;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A block, as the harness saw it allocated, and the allocations in it. */
public final class LiveBlock {
    final Block block;
    final int heap;
    private final long born;
    /** The atom that neighbours must not share, or 1. */
    final long atom;

    final boolean nonCoherent;
    final int flags;
    private final long page;

    /** The allocations that lie within the block and overlap no other. */
    OffsetIndex index = new OffsetIndex();
    /** The rest, which only a broken allocator makes. */
    final Set<LiveAllocation> strays = new LinkedHashSet<>();

    @Nullable
    Mapping mapping;

    // The part of it that is mapped, if it is.
    long mapStart;
    long mapEnd;

    long mappedAllocations;
    boolean freed;
    /** Whether the allocation that came to it empty requires a block of its own. */
    boolean dedicated;

    /** The resource that it was allocated for alone. */
    Device.@Nullable Dedication tie;

    /** Whether the block is dedicated to a resource, as reported by an allocator that calls Vulkan itself. */
    VulkanCallListener.@Nullable Tie statedTie;

    long padding;
    /** The end of the highest allocation. */
    long top;

    /** The flush or invalidate that the allocator is being asked for, if there is one. */
    @Nullable
    SyncedRanges sync;

    LiveBlock(Block block, DeviceProfile profile, long born) {
        this.block = block;
        this.born = born;
        boolean known = block.type() >= 0 && block.type() < profile.types().size();
        this.heap = known ? profile.types().get(block.type()).heap() : 0;
        this.nonCoherent = known && profile.types().get(block.type()).nonCoherent();
        this.flags = known ? profile.types().get(block.type()).flags() : 0;
        this.atom = nonCoherent ? profile.limits().nonCoherentAtomSize() : 1;
        this.page = profile.limits().bufferImageGranularity();
    }

    public Block block() {
        return block;
    }

    public int heap() {
        return heap;
    }

    public boolean hostVisible() {
        return (flags & MemoryFlags.HOST_VISIBLE) != 0;
    }

    public boolean lazy() {
        return (flags & MemoryFlags.LAZILY_ALLOCATED) != 0;
    }

    /** The longest run of bytes that no allocation takes. */
    public long largestGap() {
        long gap = 0;
        long end = 0;
        for (LiveAllocation allocation : index.toList()) {
            gap = Math.max(gap, allocation.offset - end);
            end = allocation.end;
        }
        return Math.max(gap, block.size() - end);
    }

    String mappedRange() {
        return (mapEnd - mapStart) + " B at offset " + mapStart;
    }

    /** The number of the event that made it. */
    public long born() {
        return born;
    }

    public boolean isEmpty() {
        return top == 0 && strays.isEmpty();
    }

    /** Its live allocations. */
    public List<LiveAllocation> allocations() {
        List<LiveAllocation> all = index.toList();
        all.addAll(strays);
        return all;
    }

    /**
     * Whether one kind may be linear and the other not, so that {@code bufferImageGranularity} applies between them.
     */
    static boolean mayDiffer(Kind a, Kind b) {
        boolean bothLinear =
                (a == Kind.BUFFER || a == Kind.LINEAR_IMAGE) && (b == Kind.BUFFER || b == Kind.LINEAR_IMAGE);
        return !bothLinear && !(a == Kind.OPTIMAL_IMAGE && b == Kind.OPTIMAL_IMAGE);
    }

    /** Accounts for an allocation that has come between the index's two neighbours (+1) or has gone from there (-1). */
    void account(Extent allocation, int sign) {
        long after = paddingAfter(allocation, index.above);
        long without = paddingAfter(index.below, index.above);
        padding += sign * (paddingAfter(index.below, allocation) + after - without);
        if (!index.above.exists) {
            top = sign > 0 ? allocation.end + after : index.below.end + without;
        }
    }

    /** What was granted beyond the request, and the whole gap if the next allocation could start no lower. */
    private long paddingAfter(Extent allocation, Extent next) {
        if (!allocation.exists) {
            return 0;
        }
        long gap = (next.exists ? next.offset : block.size()) - allocation.end;
        long extra = Math.min(gap, allocation.extra);
        if (gap == extra || !next.exists) {
            return extra;
        }
        long step = Math.max(next.alignment(), mayDiffer(allocation.kind(), next.kind()) ? Math.max(page, atom) : atom);
        return gap - extra < step ? gap : extra;
    }
}
