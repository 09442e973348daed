package io.heaptape.device.real;

import io.heaptape.HeaptapeException;
import io.heaptape.device.Block;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Kind;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.device.vulkan.VulkanDevice;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkBufferMemoryRequirementsInfo2;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkDeviceCreateInfo;
import org.lwjgl.vulkan.VkDeviceQueueCreateInfo;
import org.lwjgl.vulkan.VkExtensionProperties;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkImageMemoryRequirementsInfo2;
import org.lwjgl.vulkan.VkMemoryDedicatedRequirements;
import org.lwjgl.vulkan.VkMemoryRequirements;
import org.lwjgl.vulkan.VkMemoryRequirements2;
import org.lwjgl.vulkan.VkPhysicalDevice;
import org.lwjgl.vulkan.VkPhysicalDeviceFeatures;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties;

/**
 * A {@code VkDevice} of Heaptape's own. Resources are created with the usage bits and flags of core Vulkan alone, and never sparse or protected.
 */
final class HeadlessDevice extends ForwardingDevice implements RealDevice {
    private static final int BUFFER_USAGES = 0x1ff;
    static final int IMAGE_USAGES = 0xff;
    private static final int IMAGE_FLAGS = VK10.VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT
            | VK10.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT
            | VK11.VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT
            | VK11.VK_IMAGE_CREATE_EXTENDED_USAGE_BIT
            | VK11.VK_IMAGE_CREATE_ALIAS_BIT;
    private static final String PORTABILITY = "VK_KHR_portability_subset";

    private final Instance instance;
    private final VkDevice device;
    private final ImageSupport images;
    private final ImageChain chain;
    private final int plainTypes;

    HeadlessDevice(Instance instance, VkPhysicalDevice gpu) {
        this(instance, gpu, RealDevice.plainTypes(VulkanProfiles.of(gpu)));
    }

    /** A device that refuses blocks of all but some memory types. */
    HeadlessDevice(Instance instance, VkPhysicalDevice gpu, int plainTypes) {
        this(instance, createDevice(gpu), plainTypes);
    }

    private HeadlessDevice(Instance instance, VkDevice device, int plainTypes) {
        super(VulkanDevice.wrap(device));
        this.instance = instance;
        this.device = device;
        this.plainTypes = plainTypes;
        this.images = new ImageSupport(device.getPhysicalDevice());
        int[] families = new int[1];
        VK10.vkGetPhysicalDeviceQueueFamilyProperties(device.getPhysicalDevice(), families, null);
        this.chain = new ImageChain(extensions(device.getPhysicalDevice()), families[0]);
    }

    private static VkDevice createDevice(VkPhysicalDevice gpu) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkPhysicalDeviceProperties properties = VkPhysicalDeviceProperties.malloc(stack);
            VK10.vkGetPhysicalDeviceProperties(gpu, properties);
            if (properties.apiVersion() < VK11.VK_API_VERSION_1_1) {
                throw new HeaptapeException(
                        properties.deviceNameString(), "has only Vulkan 1.0, and a replay needs 1.1");
            }
            VkPhysicalDeviceFeatures features = VkPhysicalDeviceFeatures.malloc(stack);
            VK10.vkGetPhysicalDeviceFeatures(gpu, features);
            VkDeviceQueueCreateInfo.Buffer queues = VkDeviceQueueCreateInfo.calloc(1, stack);
            queues.get(0).sType$Default().pQueuePriorities(stack.floats(1));
            // Robust access can pad buffers, and engines seldom ship with it.
            VkDeviceCreateInfo info = VkDeviceCreateInfo.calloc(stack)
                    .sType$Default()
                    .pQueueCreateInfos(queues)
                    .pEnabledFeatures(features.robustBufferAccess(false));
            info.ppEnabledExtensionNames(
                    stack.pointers(extensions(gpu).stream().map(stack::UTF8).toArray(ByteBuffer[]::new)));
            PointerBuffer out = stack.mallocPointer(1);
            VkResults.check(VK10.vkCreateDevice(gpu, info, null, out), "vkCreateDevice");
            return new VkDevice(out.get(0), gpu, info);
        }
    }

    /** The extensions to enable. */
    private static Set<String> extensions(VkPhysicalDevice gpu) {
        int[] count = new int[1];
        VK10.vkEnumerateDeviceExtensionProperties(gpu, (String) null, count, null);
        try (VkExtensionProperties.Buffer extensions = VkExtensionProperties.calloc(count[0])) {
            VK10.vkEnumerateDeviceExtensionProperties(gpu, (String) null, count, extensions);
            return extensions.stream()
                    .map(VkExtensionProperties::extensionNameString)
                    .filter(name -> name.equals(PORTABILITY) || ImageChain.EXTENSIONS.contains(name))
                    .collect(Collectors.toSet());
        }
    }

    @Override
    public Block allocate(int type, long size, @Nullable Dedication dedication) {
        if ((plainTypes >>> type & 1) == 0) {
            throw new DeviceException(
                    VK10.VK_ERROR_FEATURE_NOT_PRESENT,
                    "memory type " + type + " needs a device feature that a replay does not enable");
        }
        return super.allocate(type, size, dedication);
    }

    @Override
    public @Nullable Resource create(Kind kind, long usage, CreateInfo info, CreateInfo.ImageExtras extras) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            LongBuffer out = stack.mallocLong(1);
            VkMemoryDedicatedRequirements dedicated =
                    VkMemoryDedicatedRequirements.calloc(stack).sType$Default();
            VkMemoryRequirements2 needs =
                    VkMemoryRequirements2.calloc(stack).sType$Default().pNext(dedicated);
            if (info instanceof CreateInfo.Buffer buffer
                    && kind == Kind.BUFFER
                    && createBuffer(stack, usage, buffer, out)) {
                VK11.vkGetBufferMemoryRequirements2(
                        device,
                        VkBufferMemoryRequirementsInfo2.calloc(stack)
                                .sType$Default()
                                .buffer(out.get(0)),
                        needs);
            } else if (info instanceof CreateInfo.Image image
                    && kind.isImage()
                    && createImage(stack, kind, usage, image, extras, out)) {
                VK11.vkGetImageMemoryRequirements2(
                        device,
                        VkImageMemoryRequirementsInfo2.calloc(stack)
                                .sType$Default()
                                .image(out.get(0)),
                        needs);
            } else {
                return null;
            }
            VkMemoryRequirements memory = needs.memoryRequirements();
            return new Resource(
                    new Dedication(out.get(0), kind.isImage()),
                    new MemoryRequirements(
                            memory.size(),
                            memory.alignment(),
                            memory.memoryTypeBits(),
                            dedicated.prefersDedicatedAllocation(),
                            dedicated.requiresDedicatedAllocation()));
        }
    }

    /** A resource must have some usage, and every one can be copied to. */
    private static int core(long usage, int known) {
        return (usage & known) == 0 ? VK10.VK_BUFFER_USAGE_TRANSFER_DST_BIT : (int) (usage & known);
    }

    private boolean createBuffer(MemoryStack stack, long usage, CreateInfo.Buffer buffer, LongBuffer out) {
        VkBufferCreateInfo info = VkBufferCreateInfo.calloc(stack)
                .sType$Default()
                .size(buffer.size())
                .usage(core(usage, BUFFER_USAGES));
        return buffer.size() > 0
                && buffer.size() <= profile().limits().maxMemoryAllocationSize()
                && VK10.vkCreateBuffer(device, info, null, out) == 0;
    }

    private boolean createImage(
            MemoryStack stack,
            Kind kind,
            long usage,
            CreateInfo.Image image,
            CreateInfo.ImageExtras extras,
            LongBuffer out) {
        VkImageCreateInfo info = VkImageCreateInfo.calloc(stack)
                .sType$Default()
                .flags(image.flags() & IMAGE_FLAGS)
                .imageType(image.type())
                .format(image.format())
                .mipLevels(image.mipLevels())
                .arrayLayers(image.arrayLayers())
                .samples(image.samples())
                .tiling(kind == Kind.LINEAR_IMAGE ? VK10.VK_IMAGE_TILING_LINEAR : VK10.VK_IMAGE_TILING_OPTIMAL)
                .usage(core(usage, IMAGE_USAGES));
        info.extent().set(image.width(), image.height(), image.depth());
        chain.add(extras, info, stack);
        return images.allows(info) && VK10.vkCreateImage(device, info, null, out) == 0;
    }

    @Override
    public void bind(Resource resource, Block block, long offset) {
        long handle = resource.identity().handle();
        VkResults.check(
                resource.identity().image()
                        ? VK10.vkBindImageMemory(device, handle, block.handle(), offset)
                        : VK10.vkBindBufferMemory(device, handle, block.handle(), offset),
                "binding");
    }

    @Override
    public void destroy(Resource resource) {
        if (resource.identity().image()) {
            VK10.vkDestroyImage(device, resource.identity().handle(), null);
        } else {
            VK10.vkDestroyBuffer(device, resource.identity().handle(), null);
        }
    }

    @Override
    public void onValidationError(Consumer<String> listener) {
        instance.listener = listener;
    }

    @Override
    public void close() {
        super.close();
        VK10.vkDestroyDevice(device, null);
        instance.close();
    }
}
