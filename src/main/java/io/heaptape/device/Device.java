package io.heaptape.device;

import org.jspecify.annotations.Nullable;

/** The memory calls of a real or simulated Vulkan device. Implementations are thread-safe. */
public interface Device extends AutoCloseable {
    /** The {@code VkBuffer} or {@code VkImage} to which a block is dedicated. */
    record Dedication(long handle, boolean image) {}

    DeviceProfile profile();

    /**
     * {@code vkAllocateMemory}, for one resource alone if a dedication is given.
     *
     * @throws DeviceException if the device refuses
     */
    Block allocate(int type, long size, @Nullable Dedication dedication);

    /** {@code vkAllocateMemory}, for any resources. */
    default Block allocate(int type, long size) {
        return allocate(type, size, null);
    }

    /** {@code vkFreeMemory}, which also unmaps the block. */
    void free(Block block);

    /**
     * {@code vkMapMemory} of the whole block.
     *
     * @throws DeviceException if the block is mapped already, is not host-visible, or cannot be mapped
     */
    Mapping map(Block block);

    /** {@code vkUnmapMemory}. */
    void unmap(Block block);

    /** {@code vkFlushMappedMemoryRanges}. The range starts on an atom, and is whole atoms or ends with the block. */
    void flush(Block block, long offset, long size);

    /** {@code vkInvalidateMappedMemoryRanges}, with a range as for {@link #flush}. */
    void invalidate(Block block, long offset, long size);

    /** Frees whatever the device still holds. */
    @Override
    void close();
}
