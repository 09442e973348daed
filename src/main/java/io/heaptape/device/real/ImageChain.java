package io.heaptape.device.real;

import io.heaptape.device.CreateInfo;
import java.util.List;
import java.util.Set;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkExternalMemoryImageCreateInfo;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkImageFormatListCreateInfo;
import org.lwjgl.vulkan.VkImageStencilUsageCreateInfo;

/**
 * Adds an image's extras to its create-info, as far as a device has the extensions and Vulkan allows them together.
 *
 * @param extensions those of {@link #EXTENSIONS} that are enabled
 */
record ImageChain(Set<String> extensions, int queueFamilies) {
    private static final String FORMAT_LIST = "VK_KHR_image_format_list";
    private static final String STENCIL_USAGE = "VK_EXT_separate_stencil_usage";
    private static final String EXTERNAL = "VK_KHR_external_memory_fd";

    static final List<String> EXTENSIONS = List.of(FORMAT_LIST, STENCIL_USAGE, EXTERNAL);

    void add(CreateInfo.ImageExtras extras, VkImageCreateInfo info, MemoryStack stack) {
        int[] formats = extras.viewFormats().stream()
                .mapToInt(format -> format)
                .filter(format -> format >= 1 && format <= VK10.VK_FORMAT_ASTC_12x12_SRGB_BLOCK)
                .toArray();
        if (formats.length > 0
                && (info.flags() & VK10.VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) != 0
                && extensions.contains(FORMAT_LIST)) {
            info.pNext(VkImageFormatListCreateInfo.calloc(stack).sType$Default().pViewFormats(stack.ints(formats)));
        }
        boolean hasStencil =
                info.format() >= VK10.VK_FORMAT_D16_UNORM_S8_UINT && info.format() <= VK10.VK_FORMAT_D32_SFLOAT_S8_UINT;
        int stencil = extras.stencilUsage() & HeadlessDevice.IMAGE_USAGES;
        if (hasStencil && stencil != 0 && extensions.contains(STENCIL_USAGE)) {
            info.pNext(
                    VkImageStencilUsageCreateInfo.calloc(stack).sType$Default().stencilUsage(stencil));
        }
        // Whatever handle it had, the driver must lay it out for another process to read.
        if (extras.handleTypes() != 0 && extensions.contains(EXTERNAL)) {
            info.pNext(VkExternalMemoryImageCreateInfo.calloc(stack)
                    .sType$Default()
                    .handleTypes(VK11.VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT));
        }
        if (extras.concurrent() && queueFamilies > 1) {
            info.sharingMode(VK10.VK_SHARING_MODE_CONCURRENT)
                    .queueFamilyIndexCount(2)
                    .pQueueFamilyIndices(stack.ints(0, 1));
        }
    }
}
