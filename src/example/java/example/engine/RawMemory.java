package example.engine;

import static org.lwjgl.system.MemoryStack.stackPush;

import example.engine.Memory.Access;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.EXTDebugUtils;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkDebugUtilsObjectNameInfoEXT;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkMemoryRequirements;
import org.lwjgl.vulkan.VkPhysicalDeviceMemoryProperties;

/** Memory straight from Vulkan: a device allocation for each resource, as tutorials begin. */
final class RawMemory implements Memory {
    private final VkDevice device;
    private final VkPhysicalDeviceMemoryProperties properties = VkPhysicalDeviceMemoryProperties.calloc();

    RawMemory(Gpu gpu) {
        device = gpu.device;
        VK10.vkGetPhysicalDeviceMemoryProperties(device.getPhysicalDevice(), properties);
    }

    @Override
    public Resource buffer(VkBufferCreateInfo info, Access access, String name) {
        try (MemoryStack stack = stackPush()) {
            long buffer = Gpu.create(out -> VK10.vkCreateBuffer(device, info, null, out));
            VkMemoryRequirements needs = VkMemoryRequirements.malloc(stack);
            VK10.vkGetBufferMemoryRequirements(device, buffer, needs);
            int visible = VK10.VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK10.VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
            long memory = allocate(
                    stack, needs, access == Access.GPU_ONLY ? VK10.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT : visible);
            Gpu.check(VK10.vkBindBufferMemory(device, buffer, memory, 0));
            name(stack, VK10.VK_OBJECT_TYPE_BUFFER, buffer, name);
            return new Resource(buffer, false, memory);
        }
    }

    @Override
    public Resource image(VkImageCreateInfo info, String name) {
        try (MemoryStack stack = stackPush()) {
            long image = Gpu.create(out -> VK10.vkCreateImage(device, info, null, out));
            name(stack, VK10.VK_OBJECT_TYPE_IMAGE, image, name);
            VkMemoryRequirements needs = VkMemoryRequirements.malloc(stack);
            VK10.vkGetImageMemoryRequirements(device, image, needs);
            long memory = allocate(stack, needs, VK10.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
            Gpu.check(VK10.vkBindImageMemory(device, image, memory, 0));
            return new Resource(image, true, memory);
        }
    }

    private long allocate(MemoryStack stack, VkMemoryRequirements needs, int flags) {
        int type = IntStream.range(0, properties.memoryTypeCount())
                .filter(i -> (needs.memoryTypeBits() >> i & 1) != 0
                        && (properties.memoryTypes(i).propertyFlags() & flags) == flags)
                .findFirst()
                .orElseThrow();
        VkMemoryAllocateInfo info = VkMemoryAllocateInfo.calloc(stack)
                .sType$Default()
                .allocationSize(needs.size())
                .memoryTypeIndex(type);
        return Gpu.create(out -> VK10.vkAllocateMemory(device, info, null, out));
    }

    private void name(MemoryStack stack, int type, long handle, String name) {
        EXTDebugUtils.vkSetDebugUtilsObjectNameEXT(
                device,
                VkDebugUtilsObjectNameInfoEXT.calloc(stack)
                        .sType$Default()
                        .objectType(type)
                        .objectHandle(handle)
                        .pObjectName(stack.UTF8(name)));
    }

    @Override
    public void access(Resource buffer, int size, Consumer<ByteBuffer> host) {
        try (MemoryStack stack = stackPush()) {
            PointerBuffer address = stack.mallocPointer(1);
            Gpu.check(VK10.vkMapMemory(device, buffer.memory(), 0, VK10.VK_WHOLE_SIZE, 0, address));
            host.accept(address.getByteBuffer(0, size));
            VK10.vkUnmapMemory(device, buffer.memory());
        }
    }

    @Override
    public void destroy(Resource resource) {
        if (resource.image()) {
            VK10.vkDestroyImage(device, resource.handle(), null);
        } else {
            VK10.vkDestroyBuffer(device, resource.handle(), null);
        }
        VK10.vkFreeMemory(device, resource.memory(), null);
    }

    /** With no window there is nothing to present. */
    @Override
    public boolean endFrame(int frame) {
        return false;
    }

    @Override
    public void close() {
        properties.free();
    }
}
