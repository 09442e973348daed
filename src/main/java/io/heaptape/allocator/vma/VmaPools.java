package io.heaptape.allocator.vma;

import io.heaptape.allocator.base.CustomPools;
import io.heaptape.device.DeviceProfile;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaPoolCreateInfo;
import org.lwjgl.util.vma.VmaStatistics;

/** The native pools of one VMA allocator: one for each described pool and memory type that has been used. */
final class VmaPools {
    private static final int KNOWN_FLAGS =
            Vma.VMA_POOL_CREATE_LINEAR_ALGORITHM_BIT | Vma.VMA_POOL_CREATE_IGNORE_BUFFER_IMAGE_GRANULARITY_BIT;

    private record Key(long pool, int type) {}

    private final long vma;
    private final Map<Key, Long> handles = new LinkedHashMap<>();

    VmaPools(long vma) {
        this.vma = vma;
    }

    boolean exists(CustomPools.Pool pool, int type) {
        return handles.containsKey(new Key(pool.id(), type));
    }

    long handle(CustomPools.Pool pool, int type) {
        return Objects.requireNonNull(handles.get(new Key(pool.id(), type)));
    }

    /** Creates a pool unless it exists, and returns the {@code VkResult}. */
    int open(CustomPools.Pool pool, int type) {
        if (exists(pool, type)) {
            return 0;
        }
        try (MemoryStack stack = MemoryStack.stackPush()) {
            // A trace may hold any numbers, and LWJGL's VMA has its assertions off.
            VmaPoolCreateInfo info = VmaPoolCreateInfo.calloc(stack)
                    .memoryTypeIndex(type)
                    .flags(pool.flags() & KNOWN_FLAGS)
                    .blockSize(Math.max(0, Math.min(pool.blockSize(), DeviceProfile.MAX_BYTES)))
                    .minBlockCount(Math.max(0, Math.min(pool.minBlocks(), 4096)))
                    .maxBlockCount(pool.maxBlocks());
            PointerBuffer out = stack.callocPointer(1);
            int result = Vma.nvmaCreatePool(vma, info.address(), out.address());
            if (result == 0) {
                handles.put(new Key(pool.id(), type), out.get(0));
            }
            return result;
        }
    }

    /** A pool that still has allocations stays until the end, since VMA would be left with dangling pointers. */
    void destroyIfEmpty(long pool) {
        handles.entrySet().removeIf(entry -> entry.getKey().pool == pool && destroyedIfEmpty(entry.getValue()));
    }

    private boolean destroyedIfEmpty(long handle) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VmaStatistics statistics = VmaStatistics.calloc(stack);
            Vma.nvmaGetPoolStatistics(vma, handle, statistics.address());
            if (statistics.allocationCount() == 0) {
                Vma.nvmaDestroyPool(vma, handle);
            }
            return statistics.allocationCount() == 0;
        }
    }

    void destroyAll() {
        handles.values().forEach(handle -> Vma.nvmaDestroyPool(vma, handle));
        handles.clear();
    }
}
