package io.heaptape.replay.check;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Mapping;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.model.VulkanCallListener;
import io.heaptape.internal.Words;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.ViolationKind;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Checks an allocator's calls to the device, and keeps the layout's blocks. A call that would be undefined behaviour
 * on a real driver is reported and not passed on.
 */
public final class CheckedDevice implements Device, VulkanCallListener {
    private final Device device;
    private final DeviceProfile profile;
    private final Layout layout;
    private final Findings violations;
    private final LongSupplier event;
    private boolean standsIn;

    public CheckedDevice(Device device, Layout layout, Findings violations, LongSupplier event) {
        this.device = device;
        this.profile = device.profile();
        this.layout = layout;
        this.violations = violations;
        this.event = event;
    }

    /** From now on, a mapped range has no memory behind it. That is only for an allocator that never touches any. */
    public void standInForMappings() {
        standsIn = true;
    }

    @Override
    public DeviceProfile profile() {
        return profile;
    }

    @Override
    public Block allocate(int type, long size, @Nullable Dedication dedication) {
        if (type < 0 || type >= profile.types().size()) {
            throw refuse(
                    ViolationKind.NO_SUCH_TYPE,
                    "a block is asked of memory type " + type + ", and the device has "
                            + Words.count(profile.types().size(), "type")
                            + " [VUID-vkAllocateMemory-pAllocateInfo-01714]");
        }
        if (size <= 0) {
            throw refuse(ViolationKind.EMPTY_BLOCK, "a block of " + size + " B is asked for");
        }
        long limit = profile.limits().maxMemoryAllocationCount();
        if (layout.total().blocks >= limit) {
            violations.add(
                    ViolationKind.COUNT_LIMIT,
                    "a block is asked for on top of " + layout.total().blocks + ", and maxMemoryAllocationCount is "
                            + limit + " [VUID-vkAllocateMemory-maxMemoryAllocationCount-04101]");
        }
        int heap = profile.types().get(type).heap();
        long heapSize = profile.heaps().get(heap).size();
        if (size > heapSize) {
            violations.add(
                    ViolationKind.HEAP_SIZE,
                    "a block of " + size + " B is asked of heap " + heap + ", whose size is " + heapSize
                            + " B [VUID-vkAllocateMemory-pAllocateInfo-01713]");
        }
        Block block = device.allocate(type, size, dedication);
        LiveBlock live = new LiveBlock(block, profile, event.getAsLong());
        live.tie = dedication;
        layout.add(live);
        return block;
    }

    @Override
    public void free(Block block) {
        LiveBlock live = live(block, "freed");
        List<LiveAllocation> inside = live.allocations();
        if (!inside.isEmpty()) {
            violations.add(
                    ViolationKind.FREED_IN_USE,
                    "block " + block.id() + " is freed while it holds " + some(inside)
                            + " [VUID-vkFreeMemory-memory-00677]");
        }
        layout.remove(live);
        device.free(block);
    }

    @Override
    public Mapping map(Block block) {
        LiveBlock live = live(block, "mapped");
        if (!profile.types().get(block.type()).has(MemoryFlags.HOST_VISIBLE)) {
            throw refuse(
                    ViolationKind.MAP_NOT_HOST_VISIBLE,
                    "block " + block.id() + " is mapped, and its memory type " + block.type()
                            + " is not host-visible [VUID-vkMapMemory-memory-00682]");
        }
        if (live.mapping != null) {
            throw refuse(
                    ViolationKind.DOUBLE_MAP,
                    "block " + block.id() + " is mapped again while it is mapped"
                            + (live.mappedAllocations == 0 ? "" : " for " + some(mappedIn(live)))
                            + " [VUID-vkMapMemory-memory-00678]");
        }
        Mapping mapping = device.map(block);
        live.mapping = standsIn ? new StandInMapping(mapping, block.size()) : mapping;
        live.mapStart = 0;
        live.mapEnd = block.size();
        return live.mapping;
    }

    @Override
    public void allocated(Block block, Tie tie) {
        live(block, "allocated").statedTie = tie;
    }

    /**
     * Checks a mapped range. An invalid range counts as mapping the whole block, so that one mistake gives one finding.
     */
    @Override
    public void mapped(Block block, long offset, long size) {
        String what = Long.toUnsignedString(size) + " B at offset " + Long.toUnsignedString(offset) + " of block "
                + block.id() + " are mapped";
        LiveBlock live = live(block, "mapped");
        if (offset < 0 || offset >= block.size()) {
            violations.add(
                    ViolationKind.MAPPED_OUTSIDE,
                    what + ", and the block has " + block.size() + " B [VUID-vkMapMemory-offset-00679]");
        } else if (size < 0 || size > block.size() - offset) {
            violations.add(
                    ViolationKind.MAPPED_OUTSIDE,
                    what + ", and the block has " + block.size() + " B [VUID-vkMapMemory-size-00681]");
        } else if (size == 0) {
            violations.add(ViolationKind.EMPTY_MAP, what + " [VUID-vkMapMemory-size-00680]");
        } else {
            live.mapStart = offset;
            live.mapEnd = offset + size;
        }
    }

    @Override
    public void misused(Misuse misuse, String message) {
        violations.add(
                switch (misuse) {
                    case BOUND_TWICE -> ViolationKind.BOUND_TWICE;
                    case BOUND_OUTSIDE -> ViolationKind.BOUND_OUTSIDE;
                    case BOUND_TO_DEAD_BLOCK -> ViolationKind.DEAD_BLOCK;
                    case BOUND_TO_DEDICATED -> ViolationKind.IN_DEDICATED_BLOCK;
                    case DEDICATED_TO_TWO -> ViolationKind.DEDICATED_TO_TWO;
                    case POINTER_OUTSIDE -> ViolationKind.POINTER_ELSEWHERE;
                },
                message);
    }

    @Override
    public void unmap(Block block) {
        LiveBlock live = live(block, "unmapped");
        if (live.mapping == null) {
            throw refuse(
                    ViolationKind.DOUBLE_UNMAP,
                    "block " + block.id() + " is unmapped while it is not mapped [VUID-vkUnmapMemory-memory-00689]");
        }
        if (live.mappedAllocations > 0) {
            violations.add(
                    ViolationKind.UNMAPPED_IN_USE,
                    "block " + block.id() + " is unmapped under the live mapping of " + some(mappedIn(live)));
        }
        live.mapping = null;
        device.unmap(block);
    }

    @Override
    public void flush(Block block, long offset, long size) {
        if (checkRange(block, offset, size, true)) {
            device.flush(block, offset, size);
        }
    }

    @Override
    public void invalidate(Block block, long offset, long size) {
        if (checkRange(block, offset, size, false)) {
            device.invalidate(block, offset, size);
        }
    }

    private boolean checkRange(Block block, long offset, long size, boolean flush) {
        String verb = flush ? "flushed" : "invalidated";
        LiveBlock live = live(block, verb);
        long atom = profile.limits().nonCoherentAtomSize();
        if (live.sync != null) {
            live.sync.add(flush, offset, offset + size);
        }
        ViolationKind violation = ViolationKind.PART_OF_ATOM;
        String fault;
        if (live.mapping == null) {
            violation = ViolationKind.SYNCED_UNMAPPED;
            fault = "the block is not mapped [VUID-VkMappedMemoryRange-memory-00684]";
        } else if (offset < 0 || size < 0 || size > block.size() - offset) {
            violation = ViolationKind.SYNCED_OUTSIDE;
            fault = "the block has " + block.size() + " B [VUID-VkMappedMemoryRange-size-00685]";
        } else if (offset < live.mapStart || offset + size > live.mapEnd) {
            violation = ViolationKind.SYNCED_OUTSIDE;
            fault = "only " + live.mappedRange() + " are mapped [VUID-VkMappedMemoryRange-size-00685]";
        } else if (offset % atom != 0) {
            fault = "the offset is not a multiple of nonCoherentAtomSize " + atom
                    + " [VUID-VkMappedMemoryRange-offset-00687]";
        } else if (size % atom != 0 && offset + size != block.size()) {
            fault = "that is not a multiple of nonCoherentAtomSize " + atom
                    + ", nor the rest of the block [VUID-VkMappedMemoryRange-size-01390]";
        } else {
            return true;
        }
        violations.add(
                violation,
                size + " B at offset " + offset + " of block " + block.id() + " are " + verb + ", and " + fault);
        return false;
    }

    /** The harness owns the device, so an allocator cannot close it. */
    @Override
    public void close() {}

    private LiveBlock live(Block block, String verb) {
        LiveBlock live = layout.find(block);
        if (live == null) {
            throw refuse(ViolationKind.DEAD_BLOCK, "block " + block.id() + " is " + verb + " while it is not live");
        }
        return live;
    }

    private DeviceException refuse(ViolationKind violation, String message) {
        violations.add(violation, message);
        return new DeviceException(
                DeviceException.VALIDATION_FAILED,
                "the call breaks the rule " + Words.of(violation.cause().rule()));
    }

    private static List<LiveAllocation> mappedIn(LiveBlock block) {
        return block.allocations().stream()
                .filter(allocation -> allocation.maps > 0)
                .toList();
    }

    private static String some(List<LiveAllocation> allocations) {
        return allocations.get(0) + (allocations.size() > 1 ? " and " + (allocations.size() - 1) + " more" : "");
    }
}
