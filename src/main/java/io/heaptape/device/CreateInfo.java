package io.heaptape.device;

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
}
