package io.heaptape.device.real;

import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkExtent3D;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkImageFormatProperties;
import org.lwjgl.vulkan.VkPhysicalDevice;

/**
 * Which images of core Vulkan a GPU may be asked for. A trace may hold anything, and a driver may crash on the rest.
 */
final class ImageSupport {
    private static final int ATTACHMENT = VK10.VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
            | VK10.VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
            | VK10.VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    private static final int TRANSIENT = VK10.VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;

    private final VkPhysicalDevice gpu;
    private final int framebufferWidth;
    private final int framebufferHeight;

    ImageSupport(VkPhysicalDevice gpu) {
        this(
                gpu,
                Instance.property(gpu, its -> its.limits().maxFramebufferWidth()),
                Instance.property(gpu, its -> its.limits().maxFramebufferHeight()));
    }

    ImageSupport(VkPhysicalDevice gpu, int framebufferWidth, int framebufferHeight) {
        this.gpu = gpu;
        this.framebufferWidth = framebufferWidth;
        this.framebufferHeight = framebufferHeight;
    }

    boolean allows(VkImageCreateInfo info) {
        return hasValidShape(info) && hasValidUsage(info) && isWithinItsFormatsLimits(info);
    }

    private static boolean hasValidShape(VkImageCreateInfo info) {
        VkExtent3D extent = info.extent();
        int longest = Math.max(extent.width(), Math.max(extent.height(), extent.depth()));
        boolean cube = (info.flags() & VK10.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) != 0;
        boolean sliced = (info.flags() & VK11.VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT) != 0;
        boolean flat = info.imageType() == VK10.VK_IMAGE_TYPE_2D;
        boolean solid = info.imageType() == VK10.VK_IMAGE_TYPE_3D;
        return (flat || solid || (info.imageType() == VK10.VK_IMAGE_TYPE_1D && extent.height() == 1))
                && (solid ? info.arrayLayers() == 1 : extent.depth() == 1 && !sliced)
                && (!cube || (flat && extent.width() == extent.height() && info.arrayLayers() >= 6))
                && within(info.mipLevels(), 32 - Integer.numberOfLeadingZeros(longest))
                && Integer.bitCount(info.samples()) == 1
                && (info.samples() == 1
                        || (flat && !cube && info.mipLevels() == 1 && info.tiling() == VK10.VK_IMAGE_TILING_OPTIMAL));
    }

    private boolean hasValidUsage(VkImageCreateInfo info) {
        boolean attachment = (info.usage() & ATTACHMENT) != 0;
        return (!attachment
                        || (within(info.extent().width(), framebufferWidth)
                                && within(info.extent().height(), framebufferHeight)))
                && ((info.usage() & TRANSIENT) == 0 || (attachment && (info.usage() & ~(ATTACHMENT | TRANSIENT)) == 0));
    }

    private boolean isWithinItsFormatsLimits(VkImageCreateInfo info) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkImageFormatProperties most = VkImageFormatProperties.malloc(stack);
            return within(info.format(), VK10.VK_FORMAT_ASTC_12x12_SRGB_BLOCK)
                    && VK10.vkGetPhysicalDeviceImageFormatProperties(
                                    gpu,
                                    info.format(),
                                    info.imageType(),
                                    info.tiling(),
                                    info.usage(),
                                    info.flags(),
                                    most)
                            == 0
                    && within(info.extent().width(), most.maxExtent().width())
                    && within(info.extent().height(), most.maxExtent().height())
                    && within(info.extent().depth(), most.maxExtent().depth())
                    && within(info.mipLevels(), most.maxMipLevels())
                    && within(info.arrayLayers(), most.maxArrayLayers())
                    && (info.samples() & most.sampleCounts()) != 0;
        }
    }

    private static boolean within(int value, int most) {
        return value >= 1 && value <= most;
    }
}
