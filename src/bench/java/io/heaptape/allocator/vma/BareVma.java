package io.heaptape.allocator.vma;

import io.heaptape.allocator.Allocators;
import io.heaptape.device.Device;
import io.heaptape.device.MemoryFlags;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationCreateInfo;
import org.lwjgl.vulkan.VkMemoryRequirements;

/** The baseline: {@code vmaAllocateMemory} and {@code vmaFreeMemory} with no checker, calling the device only for blocks. */
public final class BareVma implements AutoCloseable {
    private final VmaAllocator allocator;
    private final VkMemoryRequirements needs = VkMemoryRequirements.calloc();
    private final VmaAllocationCreateInfo wanted =
            VmaAllocationCreateInfo.calloc().preferredFlags(MemoryFlags.DEVICE_LOCAL);
    private final PointerBuffer out = MemoryUtil.memAllocPointer(1);

    public BareVma(Device device) {
        allocator = (VmaAllocator) Allocators.named("vma").create(device);
    }

    public long allocate(long size, long alignment) {
        if (Vma.vmaAllocateMemory(allocator.vma, needs.set(size, alignment, -1), wanted, out, null) != 0) {
            throw new IllegalStateException("VMA has no room");
        }
        return out.get(0);
    }

    public void free(long allocation) {
        Vma.vmaFreeMemory(allocator.vma, allocation);
    }

    @Override
    public void close() {
        allocator.close();
        needs.free();
        wanted.free();
        MemoryUtil.memFree(out);
    }
}
