package io.heaptape.record.agent;

import example.engine.Gpu;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationCreateInfo;
import org.lwjgl.util.vma.VmaAllocatorCreateInfo;
import org.lwjgl.util.vma.VmaPoolCreateInfo;
import org.lwjgl.util.vma.VmaVulkanFunctions;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkMemoryDedicatedAllocateInfo;
import org.lwjgl.vulkan.VkMemoryRequirements;

/** Shares memory, and GPUs, in the ways that a recording can get wrong. Its argument names the part to run. */
public final class SharingEngine {
    private final Gpu gpu = new Gpu();
    private final MemoryStack stack = MemoryStack.create(1 << 16).push();
    private final PointerBuffer out = stack.mallocPointer(1);

    private SharingEngine() {}

    public static void main(String[] args) throws InterruptedException {
        SharingEngine engine = new SharingEngine();
        switch (args[0]) {
            case "small-first" -> engine.smallFirst(true);
            case "unasked" -> engine.smallFirst(false);
            case "dedicated" -> engine.dedicated();
            case "vma-dedicated" -> engine.vmaDedicated();
            case "unsized" -> engine.unsized();
            case "pool" -> engine.pool();
            case "two-instances" -> {
                engine.buffers(1);
                new SharingEngine().buffers(5);
            }
            case "one-after-another" -> {
                engine.buffers(3).gpu.close();
                new SharingEngine().buffers(2).gpu.close();
                new SharingEngine().gpu.close();
            }
            default -> {
                engine.buffers(1).gpu.close();
                new SharingEngine().buffers(2);
                System.out.println("allocated");
                Thread.sleep(120_000);
            }
        }
    }

    private long memory(long size, long chain) {
        return Gpu.create(handle -> VK10.vkAllocateMemory(
                gpu.device,
                VkMemoryAllocateInfo.calloc(stack).sType$Default().pNext(chain).allocationSize(size),
                null,
                handle));
    }

    private VkBufferCreateInfo bufferInfo() {
        return VkBufferCreateInfo.calloc(stack)
                .sType$Default()
                .size(4096)
                .usage(VK10.VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK10.VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    }

    private long buffer() {
        return Gpu.create(handle -> VK10.vkCreateBuffer(gpu.device, bufferInfo(), null, handle));
    }

    private SharingEngine buffers(int count) {
        for (int i = 0; i < count; i++) {
            Gpu.check(VK10.vkBindBufferMemory(gpu.device, buffer(), memory(4096, 0), 0));
        }
        return this;
    }

    private void smallFirst(boolean askForRequirements) {
        long memory = memory(16 << 20, 0);
        for (int side : new int[] {1024, 2048}) {
            VkImageCreateInfo info = VkImageCreateInfo.calloc(stack)
                    .sType$Default()
                    .imageType(VK10.VK_IMAGE_TYPE_2D)
                    .format(VK10.VK_FORMAT_R8G8B8A8_UNORM)
                    .mipLevels(1)
                    .arrayLayers(1)
                    .samples(1)
                    .usage(VK10.VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
            info.extent().set(side, side, 1);
            long image = Gpu.create(handle -> VK10.vkCreateImage(gpu.device, info, null, handle));
            if (askForRequirements) {
                VK10.vkGetImageMemoryRequirements(gpu.device, image, VkMemoryRequirements.calloc(stack));
            }
            Gpu.check(VK10.vkBindImageMemory(gpu.device, image, memory, 0));
        }
        VK10.vkFreeMemory(gpu.device, memory, null);
    }

    private void dedicated() {
        long own = buffer();
        long memory = memory(
                4096,
                VkMemoryDedicatedAllocateInfo.calloc(stack)
                        .sType$Default()
                        .buffer(own)
                        .address());
        Gpu.check(VK10.vkBindBufferMemory(gpu.device, own, memory, 0));
        Gpu.check(VK10.vkBindBufferMemory(gpu.device, buffer(), memory, 0));
    }

    private void unsized() {
        Gpu.check(VK10.vkAllocateMemory(
                gpu.device, VkMemoryAllocateInfo.calloc(stack).sType$Default(), null, new long[1]));
        buffers(1);
    }

    private long allocator() {
        Gpu.check(Vma.vmaCreateAllocator(
                VmaAllocatorCreateInfo.calloc(stack)
                        .instance(gpu.instance)
                        .physicalDevice(gpu.device.getPhysicalDevice())
                        .device(gpu.device)
                        .vulkanApiVersion(VK11.VK_API_VERSION_1_1)
                        .pVulkanFunctions(VmaVulkanFunctions.calloc(stack).set(gpu.instance, gpu.device)),
                out));
        return out.get(0);
    }

    private long allocate(long vma, int flags, long pool) {
        VmaAllocationCreateInfo wanted = VmaAllocationCreateInfo.calloc(stack)
                .usage(Vma.VMA_MEMORY_USAGE_AUTO)
                .flags(flags)
                .pool(pool);
        Gpu.check(Vma.vmaCreateBuffer(vma, bufferInfo(), wanted, stack.mallocLong(1), out, null));
        return out.get(0);
    }

    /** Only the last of these aliases is against the rules. */
    private void vmaDedicated() {
        long vma = allocator();
        int dedicated = Vma.VMA_ALLOCATION_CREATE_DEDICATED_MEMORY_BIT;
        for (int flags : new int[] {0, dedicated | Vma.VMA_ALLOCATION_CREATE_CAN_ALIAS_BIT, dedicated}) {
            Gpu.check(Vma.vmaCreateAliasingBuffer(vma, allocate(vma, flags, 0), bufferInfo(), stack.mallocLong(1)));
        }
    }

    private void pool() {
        long vma = allocator();
        Gpu.check(Vma.vmaCreatePool(vma, VmaPoolCreateInfo.calloc(stack), out));
        long allocation = allocate(vma, Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_SEQUENTIAL_WRITE_BIT, out.get(0));
        Gpu.check(Vma.vmaMapMemory(vma, allocation, out));
        Vma.vmaUnmapMemory(vma, allocation);
        Vma.vmaFreeMemory(vma, allocation);
    }
}
