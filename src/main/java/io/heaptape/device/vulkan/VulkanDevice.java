package io.heaptape.device.vulkan;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Mapping;
import io.heaptape.device.real.VkResults;
import io.heaptape.device.real.VulkanProfiles;
import java.nio.LongBuffer;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkMappedMemoryRange;
import org.lwjgl.vulkan.VkMemoryAllocateFlagsInfo;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkMemoryDedicatedAllocateInfo;

/**
 * An engine's {@code VkDevice} as a {@link Device}. Dedicated allocations need Vulkan 1.1 or {@code
 * VK_KHR_dedicated_allocation}.
 */
public final class VulkanDevice implements Device {
    private final VkDevice device;
    private final DeviceProfile profile;
    private final int allocateFlags;
    private final AtomicLong lastId = new AtomicLong();
    private final Set<Block> blocks = ConcurrentHashMap.newKeySet();

    private VulkanDevice(VkDevice device, int allocateFlags) {
        this.device = device;
        this.profile = VulkanProfiles.of(device.getPhysicalDevice());
        this.allocateFlags = allocateFlags;
    }

    /** Wraps a device, which stays the engine's to destroy. */
    public static VulkanDevice wrap(VkDevice device) {
        return wrap(device, 0);
    }

    /** Wraps a device, and gives every block these {@code VkMemoryAllocateFlags}, such as that for device addresses. */
    public static VulkanDevice wrap(VkDevice device, int allocateFlags) {
        return new VulkanDevice(device, allocateFlags);
    }

    @Override
    public DeviceProfile profile() {
        return profile;
    }

    @Override
    public Block allocate(int type, long size, @Nullable Dedication dedication) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkMemoryAllocateInfo info = VkMemoryAllocateInfo.calloc(stack)
                    .sType$Default()
                    .memoryTypeIndex(type)
                    .allocationSize(size);
            if (dedication != null
                    && (device.getCapabilities().Vulkan11 || device.getCapabilities().VK_KHR_dedicated_allocation)) {
                VkMemoryDedicatedAllocateInfo dedicated =
                        VkMemoryDedicatedAllocateInfo.calloc(stack).sType$Default();
                info.pNext(
                        dedication.image()
                                ? dedicated.image(dedication.handle())
                                : dedicated.buffer(dedication.handle()));
            }
            if (allocateFlags != 0) {
                info.pNext(
                        VkMemoryAllocateFlagsInfo.calloc(stack).sType$Default().flags(allocateFlags));
            }
            LongBuffer out = stack.mallocLong(1);
            VkResults.check(VK10.vkAllocateMemory(device, info, null, out), "vkAllocateMemory");
            Block block = new Block(lastId.incrementAndGet(), out.get(0), type, size);
            blocks.add(block);
            return block;
        }
    }

    @Override
    public void free(Block block) {
        if (!blocks.remove(block)) {
            throw new DeviceException(DeviceException.VALIDATION_FAILED, "block " + block.id() + " is not live");
        }
        VK10.vkFreeMemory(device, block.handle(), null);
    }

    @Override
    public Mapping map(Block block) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            PointerBuffer out = stack.mallocPointer(1);
            VkResults.check(VK10.vkMapMemory(device, block.handle(), 0, VK10.VK_WHOLE_SIZE, 0, out), "vkMapMemory");
            long address = out.get(0);
            return (offset, size) ->
                    MemoryUtil.memByteBuffer(address + Objects.checkFromIndexSize(offset, size, block.size()), size);
        }
    }

    @Override
    public void unmap(Block block) {
        VK10.vkUnmapMemory(device, block.handle());
    }

    @Override
    public void flush(Block block, long offset, long size) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkResults.check(
                    VK10.vkFlushMappedMemoryRanges(device, range(stack, block, offset, size)),
                    "vkFlushMappedMemoryRanges");
        }
    }

    @Override
    public void invalidate(Block block, long offset, long size) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkResults.check(
                    VK10.vkInvalidateMappedMemoryRanges(device, range(stack, block, offset, size)),
                    "vkInvalidateMappedMemoryRanges");
        }
    }

    private static VkMappedMemoryRange range(MemoryStack stack, Block block, long offset, long size) {
        return VkMappedMemoryRange.calloc(stack)
                .sType$Default()
                .memory(block.handle())
                .offset(offset)
                .size(size);
    }

    /** Frees the blocks that are still live, and leaves the {@code VkDevice} alone. */
    @Override
    public void close() {
        List.copyOf(blocks).forEach(this::free);
    }
}
