package example.engine;

import static org.lwjgl.system.MemoryStack.stackPush;

import example.engine.Memory.Access;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationCreateInfo;
import org.lwjgl.util.vma.VmaAllocatorCreateInfo;
import org.lwjgl.util.vma.VmaVulkanFunctions;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkImageCreateInfo;

/** Memory from the Vulkan Memory Allocator. */
final class VmaMemory implements Memory {
    private final long vma;

    VmaMemory(Gpu gpu) {
        try (MemoryStack stack = stackPush()) {
            PointerBuffer out = stack.mallocPointer(1);
            Gpu.check(Vma.vmaCreateAllocator(
                    VmaAllocatorCreateInfo.calloc(stack)
                            .instance(gpu.instance)
                            .physicalDevice(gpu.device.getPhysicalDevice())
                            .device(gpu.device)
                            .vulkanApiVersion(VK11.VK_API_VERSION_1_1)
                            .pVulkanFunctions(VmaVulkanFunctions.calloc(stack).set(gpu.instance, gpu.device)),
                    out));
            vma = out.get(0);
        }
    }

    @Override
    public Resource buffer(VkBufferCreateInfo info, Access access, String name) {
        int flags = switch (access) {
            case GPU_ONLY -> 0;
            case UPLOAD -> Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_SEQUENTIAL_WRITE_BIT;
            case READ_BACK -> Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_RANDOM_BIT | Vma.VMA_ALLOCATION_CREATE_MAPPED_BIT;
        };
        try (MemoryStack stack = stackPush()) {
            VmaAllocationCreateInfo wanted = VmaAllocationCreateInfo.calloc(stack)
                    .usage(Vma.VMA_MEMORY_USAGE_AUTO)
                    .flags(flags);
            PointerBuffer allocation = stack.mallocPointer(1);
            long buffer = Gpu.create(out -> Vma.vmaCreateBuffer(vma, info, wanted, out, allocation, null));
            Vma.vmaSetAllocationName(vma, allocation.get(0), name);
            return new Resource(buffer, false, allocation.get(0));
        }
    }

    @Override
    public Resource image(VkImageCreateInfo info, String name) {
        try (MemoryStack stack = stackPush()) {
            VmaAllocationCreateInfo wanted =
                    VmaAllocationCreateInfo.calloc(stack).usage(Vma.VMA_MEMORY_USAGE_AUTO);
            PointerBuffer allocation = stack.mallocPointer(1);
            long image = Gpu.create(out -> Vma.vmaCreateImage(vma, info, wanted, out, allocation, null));
            Vma.vmaSetAllocationName(vma, allocation.get(0), name);
            return new Resource(image, true, allocation.get(0));
        }
    }

    @Override
    public void access(Resource buffer, int size, Consumer<ByteBuffer> host) {
        try (MemoryStack stack = stackPush()) {
            PointerBuffer address = stack.mallocPointer(1);
            Gpu.check(Vma.vmaMapMemory(vma, buffer.memory(), address));
            Vma.vmaInvalidateAllocation(vma, buffer.memory(), 0, size);
            host.accept(address.getByteBuffer(0, size));
            Vma.vmaFlushAllocation(vma, buffer.memory(), 0, size);
            Vma.vmaUnmapMemory(vma, buffer.memory());
        }
    }

    @Override
    public void destroy(Resource resource) {
        if (resource.image()) {
            Vma.vmaDestroyImage(vma, resource.handle(), resource.memory());
        } else {
            Vma.vmaDestroyBuffer(vma, resource.handle(), resource.memory());
        }
    }

    @Override
    public boolean endFrame(int frame) {
        Vma.vmaSetCurrentFrameIndex(vma, frame);
        return true;
    }

    @Override
    public void close() {
        Vma.vmaDestroyAllocator(vma);
    }
}
