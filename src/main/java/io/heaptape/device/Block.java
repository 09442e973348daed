package io.heaptape.device;

/**
 * One {@code VkDeviceMemory}.
 *
 * @param id counts up from 1 on its device and is never used again
 * @param handle the Vulkan handle, which a driver may reuse once the block is freed
 * @param type the index of its memory type
 */
public record Block(long id, long handle, int type, long size) {}
