package io.heaptape.record.agent;

import static org.lwjgl.system.MemoryStack.stackPush;
import static org.lwjgl.vulkan.VK10.*;

import example.engine.Gpu;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.EXTDebugUtils;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBindBufferMemoryInfo;
import org.lwjgl.vulkan.VkBindImageMemoryInfo;
import org.lwjgl.vulkan.VkBindImagePlaneMemoryInfo;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkDebugUtilsObjectNameInfoEXT;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkFormatProperties;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkImageMemoryRequirementsInfo2;
import org.lwjgl.vulkan.VkImagePlaneMemoryRequirementsInfo;
import org.lwjgl.vulkan.VkMappedMemoryRange;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkMemoryDedicatedAllocateInfo;
import org.lwjgl.vulkan.VkMemoryRequirements;
import org.lwjgl.vulkan.VkMemoryRequirements2;
import org.lwjgl.vulkan.VkPhysicalDeviceMemoryProperties;

/** Makes the random raw calls of a seed, on one device after another. Resources overlap, outlive their memory, and leak. */
final class RandomEngine {
    private static final int DEVICES = 12;
    private static final int CALLS = 400;
    private static final long PAGE = 1 << 16;
    private static final int[] USAGES = {1, 2, 3, 0x10, 0x22, 0x82};

    private record Block(long handle, long size, int type, boolean dedicated) {}

    private record Resource(long handle, boolean image) {}

    private final Random random;
    private final VkDevice device;
    private final List<Block> blocks = new ArrayList<>();
    private final List<Block> mapped = new ArrayList<>();
    private final List<Resource> resources = new ArrayList<>();
    private MemoryStack stack;

    private RandomEngine(Random random, VkDevice device) {
        this.random = random;
        this.device = device;
    }

    public static void main(String[] args) {
        Random random = new Random(Long.parseLong(args[0]));
        // GFXReconstruct starts another file when the last instance goes.
        Gpu lasting = new Gpu();
        for (int i = 0; i < DEVICES; i++) {
            try (Gpu gpu = new Gpu()) {
                RandomEngine engine = new RandomEngine(random, gpu.device);
                for (int call = 0; call < CALLS; call++) {
                    try (MemoryStack stack = stackPush()) {
                        engine.stack = stack;
                        engine.call();
                    }
                }
            }
        }
        lasting.close();
    }

    private <T> T any(List<T> list) {
        return list.get(random.nextInt(list.size()));
    }

    private void call() {
        int choice = random.nextInt(20);
        if (random.nextInt(50) == 0) {
            planes();
        } else if (blocks.isEmpty() || resources.isEmpty() || choice < 7) {
            create();
        } else if (choice < 11) {
            Resource gone = resources.remove(random.nextInt(resources.size()));
            if (gone.image) {
                vkDestroyImage(device, gone.handle, null);
            } else {
                vkDestroyBuffer(device, gone.handle, null);
            }
        } else if (choice < 13) {
            Block gone = blocks.remove(random.nextInt(blocks.size()));
            mapped.remove(gone);
            vkFreeMemory(device, gone.handle, null);
        } else if (choice < 18) {
            access(any(blocks));
        } else if (choice < 19) {
            Resource named = any(resources);
            name(named.image ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER, named.handle);
        } else {
            name(VK_OBJECT_TYPE_DEVICE_MEMORY, any(blocks).handle);
        }
    }

    private void name(int type, long handle) {
        EXTDebugUtils.vkSetDebugUtilsObjectNameEXT(
                device,
                VkDebugUtilsObjectNameInfoEXT.calloc(stack)
                        .sType$Default()
                        .objectType(type)
                        .objectHandle(handle)
                        .pObjectName(stack.UTF8("name " + random.nextInt(100))));
    }

    private void create() {
        VkMemoryRequirements needs = VkMemoryRequirements.calloc(stack);
        Resource resource = random.nextInt(3) == 0 ? image(needs) : buffer(needs);
        resources.add(resource);
        if (random.nextInt(5) == 0) {
            name(resource.image ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER, resource.handle);
        }
        List<Block> fitting = blocks.stream()
                .filter(block -> !block.dedicated && (needs.memoryTypeBits() >> block.type & 1) != 0)
                .toList();
        Block block = fitting.isEmpty() || random.nextInt(3) == 0 ? allocate(resource, needs) : any(fitting);
        long offset = random.nextInt(1 + (int) ((block.size - needs.size()) / PAGE)) * PAGE;
        if (resource.image) {
            Gpu.check(vkBindImageMemory(device, resource.handle, block.handle, offset));
        } else if (random.nextBoolean()) {
            Gpu.check(vkBindBufferMemory(device, resource.handle, block.handle, offset));
        } else {
            Gpu.check(VK11.vkBindBufferMemory2(
                    device,
                    VkBindBufferMemoryInfo.calloc(1, stack)
                            .sType$Default()
                            .buffer(resource.handle)
                            .memory(block.handle)
                            .memoryOffset(offset)));
        }
    }

    /** An image whose two planes are bound one by one, where the driver has such. */
    private void planes() {
        VkFormatProperties format = VkFormatProperties.calloc(stack);
        vkGetPhysicalDeviceFormatProperties(
                device.getPhysicalDevice(), VK11.VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, format);
        if ((format.optimalTilingFeatures() & VK11.VK_FORMAT_FEATURE_DISJOINT_BIT) == 0) {
            return;
        }
        VkImageCreateInfo info =
                imageInfo().format(VK11.VK_FORMAT_G8_B8R8_2PLANE_420_UNORM).flags(VK11.VK_IMAGE_CREATE_DISJOINT_BIT);
        info.extent().set(64, 64, 1);
        long image = Gpu.create(out -> vkCreateImage(device, info, null, out));
        resources.add(new Resource(image, true));
        VkBindImageMemoryInfo.Buffer binds = VkBindImageMemoryInfo.calloc(2, stack);
        for (int plane = 0; plane < 2; plane++) {
            int aspect = VK11.VK_IMAGE_ASPECT_PLANE_0_BIT << plane;
            VkMemoryRequirements2 needs = VkMemoryRequirements2.calloc(stack).sType$Default();
            VK11.vkGetImageMemoryRequirements2(
                    device,
                    VkImageMemoryRequirementsInfo2.calloc(stack)
                            .sType$Default()
                            .image(image)
                            .pNext(VkImagePlaneMemoryRequirementsInfo.calloc(stack)
                                    .sType$Default()
                                    .planeAspect(aspect)),
                    needs);
            binds.get(plane)
                    .sType$Default()
                    .image(image)
                    .memory(allocate(null, needs.memoryRequirements()).handle)
                    .pNext(VkBindImagePlaneMemoryInfo.calloc(stack)
                            .sType$Default()
                            .planeAspect(aspect));
        }
        Gpu.check(VK11.vkBindImageMemory2(device, binds));
    }

    private VkImageCreateInfo imageInfo() {
        return VkImageCreateInfo.calloc(stack)
                .sType$Default()
                .imageType(VK_IMAGE_TYPE_2D)
                .mipLevels(1)
                .arrayLayers(1)
                .samples(1)
                .usage(VK_IMAGE_USAGE_SAMPLED_BIT);
    }

    private Resource buffer(VkMemoryRequirements needs) {
        VkBufferCreateInfo info = VkBufferCreateInfo.calloc(stack)
                .sType$Default()
                .size(1 + random.nextInt(3 * (int) PAGE))
                .usage(USAGES[random.nextInt(USAGES.length)]);
        long handle = Gpu.create(out -> vkCreateBuffer(device, info, null, out));
        vkGetBufferMemoryRequirements(device, handle, needs);
        return new Resource(handle, false);
    }

    private Resource image(VkMemoryRequirements needs) {
        VkImageCreateInfo info = imageInfo()
                .format(VK_FORMAT_R8G8B8A8_UNORM)
                .tiling(random.nextInt(2))
                .usage(VK_IMAGE_USAGE_SAMPLED_BIT | random.nextInt(4));
        info.extent().set(1 + random.nextInt(128), 1 + random.nextInt(128), 1);
        long handle = Gpu.create(out -> vkCreateImage(device, info, null, out));
        vkGetImageMemoryRequirements(device, handle, needs);
        return new Resource(handle, true);
    }

    private Block allocate(Resource first, VkMemoryRequirements needs) {
        int type = random.nextInt(32);
        while ((needs.memoryTypeBits() >> type & 1) == 0 || flags(type) > 0xf) {
            type = random.nextInt(32);
        }
        boolean dedicated = first != null && random.nextInt(4) == 0;
        VkMemoryAllocateInfo info = VkMemoryAllocateInfo.calloc(stack)
                .sType$Default()
                .memoryTypeIndex(type)
                .allocationSize(dedicated ? needs.size() : (4 + random.nextInt(30)) * PAGE);
        if (dedicated) {
            VkMemoryDedicatedAllocateInfo tie =
                    VkMemoryDedicatedAllocateInfo.calloc(stack).sType$Default();
            info.pNext(first.image ? tie.image(first.handle) : tie.buffer(first.handle));
        }
        blocks.add(new Block(
                Gpu.create(out -> vkAllocateMemory(device, info, null, out)), info.allocationSize(), type, dedicated));
        return blocks.get(blocks.size() - 1);
    }

    private int flags(int type) {
        VkPhysicalDeviceMemoryProperties memory = VkPhysicalDeviceMemoryProperties.calloc(stack);
        vkGetPhysicalDeviceMemoryProperties(device.getPhysicalDevice(), memory);
        return memory.memoryTypes(type).propertyFlags();
    }

    /** A map reaches to its block's end, so a range from the last page on is within it. */
    private void access(Block block) {
        long lastPage = (block.size - 1) / PAGE;
        if (!mapped.contains(block)) {
            if ((flags(block.type) & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) != 0) {
                Gpu.check(vkMapMemory(
                        device,
                        block.handle,
                        random.nextInt(1 + (int) lastPage) * PAGE,
                        VK_WHOLE_SIZE,
                        0,
                        stack.mallocPointer(1)));
                mapped.add(block);
            }
        } else if (random.nextBoolean()) {
            vkUnmapMemory(device, block.handle);
            mapped.remove(block);
        } else {
            VkMappedMemoryRange range = VkMappedMemoryRange.calloc(stack)
                    .sType$Default()
                    .memory(block.handle)
                    .offset(lastPage * PAGE)
                    .size(VK_WHOLE_SIZE);
            Gpu.check(
                    random.nextBoolean()
                            ? vkFlushMappedMemoryRanges(device, range)
                            : vkInvalidateMappedMemoryRanges(device, range));
        }
    }
}
