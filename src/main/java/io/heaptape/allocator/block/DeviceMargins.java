package io.heaptape.allocator.block;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.config.NamedFactory;
import io.heaptape.device.DeviceProfile;

/**
 * When a device's heap sizes and limits make no difference to a run.
 *
 * <p>The block allocator reads them only to compare them with a new block, with the blocks that it holds in a heap, and
 * with their count. Take a run on a device without bounds. If its highest of each passes those comparisons on another
 * device, then by induction every comparison comes out the same there, and so does the run.
 */
public final class DeviceMargins {
    private DeviceMargins() {}

    /** A factory of the block allocator. */
    public interface Factory extends AllocatorFactory {}

    /** Whether this reasoning holds for an allocator: only for Heaptape's block allocator, with no budget or routes. */
    public static boolean appliesTo(AllocatorFactory allocator) {
        return allocator instanceof NamedFactory named
                ? named.wrap() == null && appliesTo(named.factory())
                : allocator instanceof Factory;
    }

    public static boolean allowsCount(DeviceProfile device, long peakBlocks) {
        return !BlockSupply.countIsTight(peakBlocks, device);
    }

    public static boolean allowsInHeap(DeviceProfile device, int heap, long peakReserved, long largestBlock) {
        long size = device.heaps().get(heap).size();
        return peakReserved <= size
                && !BlockSupply.isShortOfRoom(peakReserved, largestBlock, size)
                && largestBlock <= device.limits().maxMemoryAllocationSize()
                && !BlockSettings.isMuchOf(largestBlock, size);
    }
}
