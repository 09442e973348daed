package io.heaptape.device;

import java.util.List;

/** What it takes, beside its kind and usage, to create a resource again on a real device. */
public sealed interface CreateInfo {
    /** Fields of {@code VkBufferCreateInfo}. */
    record Buffer(long size, int flags) implements CreateInfo {}

    /** Fields of {@code VkImageCreateInfo}, with Vulkan's values. */
    record Image(
            int type,
            int format,
            int width,
            int height,
            int depth,
            int mipLevels,
            int arrayLayers,
            int samples,
            int flags)
            implements CreateInfo {}

    /**
     * What else of an image's create-info changes what a driver requires of its memory.
     *
     * @param viewFormats those of {@code VkImageFormatListCreateInfo}, or none
     * @param stencilUsage that of {@code VkImageStencilUsageCreateInfo}, or 0
     * @param handleTypes those of {@code VkExternalMemoryImageCreateInfo}, or 0
     * @param concurrent whether queue families share it
     */
    record ImageExtras(List<Integer> viewFormats, int stencilUsage, int handleTypes, boolean concurrent) {
        public static final ImageExtras NONE = new ImageExtras(List.of(), 0, 0, false);

        /** The most view formats that are kept, which is more than any format has that are compatible with it. */
        public static final int MAX_VIEW_FORMATS = 64;

        public ImageExtras {
            viewFormats = List.copyOf(viewFormats.subList(0, Math.min(viewFormats.size(), MAX_VIEW_FORMATS)));
        }
    }
}
