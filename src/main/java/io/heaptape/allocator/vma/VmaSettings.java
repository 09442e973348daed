package io.heaptape.allocator.vma;

import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.base.HeapBudget;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A configuration of VMA. It uses no LWJGL class, so that the registry loads without them.
 *
 * @param block {@code preferredLargeHeapBlockSize}, or a custom pool's {@code blockSize}; 0 for VMA's own choice
 * @param pool the custom pool that each memory type gets, in place of the engine's pools
 */
public record VmaSettings(long block, Choice strategy, HeapBudget heapLimit, CustomPools.@Nullable Pool pool)
        implements AllocatorFactory {
    /** VMA's allocation strategies, with their {@code VmaAllocationCreateFlags}. */
    public enum Choice {
        DEFAULT(0),
        MIN_MEMORY(0x10000),
        MIN_TIME(0x20000),
        MIN_OFFSET(0x40000);

        final int flag;

        Choice(int flag) {
            this.flag = flag;
        }
    }

    private static final int LINEAR_ALGORITHM = 0x4;

    public static final List<Strategy.Setting> OPTIONS = List.of(
            new Strategy.Setting(
                    "block", "256MiB", "preferredLargeHeapBlockSize; with the last three, a pool's blockSize"),
            new Strategy.Setting("strategy", "", "min-memory, min-time or min-offset"),
            new Strategy.Setting("heap-limit", "", "pHeapSizeLimit, written as budget is"),
            new Strategy.Setting("linear", "false", "a pool with the linear algorithm for each memory type"),
            new Strategy.Setting("min-blocks", "", "a pool for each memory type, with this minBlockCount"),
            new Strategy.Setting("max-blocks", "", "a pool for each memory type, with this maxBlockCount"));

    public static VmaSettings read(Fields options) {
        long minBlocks = options.has("min-blocks") ? options.between("min-blocks", 0, 4096) : 0;
        long maxBlocks =
                options.has("max-blocks") ? options.between("max-blocks", Math.max(1, minBlocks), 0xffffffffL) : 0;
        long block = options.has("block") ? options.between("block", 1, DeviceProfile.MAX_BYTES) : 0;
        boolean pooled = options.flag("linear") || options.has("min-blocks") || options.has("max-blocks");
        return new VmaSettings(
                block,
                options.choice("strategy", Choice.DEFAULT),
                HeapBudget.read(options, "heap-limit"),
                pooled
                        ? new CustomPools.Pool(
                                0, -1, options.flag("linear") ? LINEAR_ALGORITHM : 0, block, minBlocks, maxBlocks)
                        : null);
    }

    @Override
    public Allocator create(Device device) {
        VmaLibrary.load();
        return VmaAllocator.create(device, this);
    }

    @Override
    public String version() {
        return VmaLibrary.load();
    }
}
