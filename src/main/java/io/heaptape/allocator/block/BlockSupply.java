package io.heaptape.allocator.block;

import io.heaptape.allocator.AllocationException.Reason;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes blocks from a device, within its heap sizes and limits, which a real driver need not enforce. When they are
 * tight it settles for a smaller block, and then gives the pools' empty blocks back.
 */
final class BlockSupply {
    private final Device device;
    private final DeviceProfile profile;
    private final List<Pool> pools;
    private final long minBlocks;
    private final long[] heapBytes;
    private long count;

    /** Why the last {@link #take} failed. A full heap is routine on the way to a fallback, so it throws nothing. */
    private Reason refusal = Reason.HEAP_FULL;

    BlockSupply(Device device, List<Pool> pools, long minBlocks) {
        this.device = device;
        this.profile = device.profile();
        this.pools = pools;
        this.minBlocks = minBlocks;
        this.heapBytes = new long[profile.heaps().size()];
    }

    Reason refusal() {
        return refusal;
    }

    /** Whether so few device allocations remain that they should go to shared blocks. */
    boolean countIsTight() {
        return countIsTight(count, profile);
    }

    static boolean countIsTight(long blocks, DeviceProfile device) {
        long limit = device.limits().maxMemoryAllocationCount();
        return blocks >= limit - limit / 4;
    }

    /** The bytes of all blocks. */
    long bytes() {
        return LongStream.of(heapBytes).sum();
    }

    long largestBlock(int type) {
        return Math.min(profile.heapOf(type).size(), profile.limits().maxMemoryAllocationSize());
    }

    long heapSize(int type) {
        return profile.heapOf(type).size();
    }

    /** Whether a type's heap would be mostly taken with a request, and have room for few more of its size. */
    boolean isShortOfRoom(int type, long size) {
        return isShortOfRoom(heapBytes[heap(type)], size, heapSize(type));
    }

    static boolean isShortOfRoom(long reserved, long request, long heapSize) {
        long left = heapSize - reserved - request;
        return left < heapSize / 3 && left / 32 < request;
    }

    private long room(int type) {
        return profile.heapOf(type).size() - heapBytes[heap(type)];
    }

    /**
     * Whether the device's limits allow a block of this size, if need be by freeing empty blocks. If not, records the
     * reason as the refusal.
     */
    boolean allows(int type, long size) {
        if (size > largestBlock(type)) {
            refusal = Reason.TOO_LARGE;
            return false;
        }
        if (size > room(type)
                && size
                        > room(type)
                                + spare(heap(type)).mapToLong(HeldBlock::size).sum()) {
            refusal = Reason.HEAP_FULL;
            return false;
        }
        if (atCountLimit() && spare(-1).findAny().isEmpty()) {
            refusal = Reason.COUNT_LIMIT;
            return false;
        }
        return true;
    }

    /**
     * Allocates a block of the {@code wanted} size, halving that down to {@code least} if memory is short. Returns null
     * on failure.
     */
    @Nullable
    HeldBlock take(int type, long least, long wanted, Device.@Nullable Dedication dedication) {
        if (!allows(type, least)) {
            return null;
        }
        if (least > room(type)) {
            trim(heap(type));
        }
        if (atCountLimit()) {
            trim(-1);
        }
        long size = Math.min(wanted, largestBlock(type));
        while (size > room(type)) {
            size = Math.max(least, size / 2);
        }
        while (true) {
            try {
                Block block = device.allocate(type, size, dedication);
                heapBytes[heap(type)] += size;
                count++;
                return new HeldBlock(device, block);
            } catch (DeviceException e) {
                boolean tooMany = e.result() == DeviceException.TOO_MANY_OBJECTS;
                if (size > least && !tooMany) {
                    size = Math.max(least, size / 2);
                } else if (!trim(tooMany ? -1 : heap(type))) {
                    refusal = tooMany ? Reason.COUNT_LIMIT : Reason.HEAP_FULL;
                    return null;
                }
            }
        }
    }

    void giveBack(HeldBlock held) {
        heapBytes[heap(held.block.type())] -= held.size();
        count--;
        device.free(held.block);
    }

    /** Takes an empty block out of its pool and gives it back. */
    void drop(HeldBlock held) {
        pools.get(held.block.type()).remove(held);
        giveBack(held);
    }

    /** Gives back the empty blocks of a heap, or of every heap for -1, and says whether there were any. */
    boolean trim(int heap) {
        List<HeldBlock> spare = spare(heap).toList();
        spare.forEach(this::drop);
        return !spare.isEmpty();
    }

    private Stream<HeldBlock> spare(int heap) {
        return pools.stream()
                .filter(pool -> heap < 0 || heap(pool.type) == heap)
                .flatMap(pool -> pool.spare(minBlocks).stream());
    }

    private boolean atCountLimit() {
        return count >= profile.limits().maxMemoryAllocationCount();
    }

    private int heap(int type) {
        return profile.types().get(type).heap();
    }
}
