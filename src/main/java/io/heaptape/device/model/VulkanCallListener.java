package io.heaptape.device.model;

import io.heaptape.device.Block;
import io.heaptape.device.Device;

/** Hears what an allocator that calls Vulkan itself does, where {@link Device}'s calls cannot say it. */
public interface VulkanCallListener {
    /** For a device that checks nothing. */
    VulkanCallListener NONE = new VulkanCallListener() {};

    /** Whether a block was allocated with {@code VkMemoryDedicatedAllocateInfo} for the resource that is being placed. */
    enum Tie {
        TIED,
        UNTIED,
        /** The allocator did not say so, and has not promised that it always would. */
        UNSTATED
    }

    /** A broken rule that shows only on the allocator's side of the pipe. The protocol has the written names. */
    enum Misuse {
        BOUND_TWICE,
        BOUND_OUTSIDE,
        BOUND_TO_DEAD_BLOCK,
        BOUND_TO_DEDICATED,
        DEDICATED_TO_TWO,
        POINTER_OUTSIDE
    }

    /** The listener that a device is, or wraps; {@link #NONE} if there is none. */
    static VulkanCallListener of(Device device) {
        return device instanceof VulkanCallListener callListener
                ? callListener
                : device instanceof ForwardingDevice wrapper ? of(wrapper.wrapped()) : NONE;
    }

    /** A block has just been allocated. */
    default void allocated(Block block, Tie tie) {}

    /** A block has just been mapped, and only this range of it was asked for. Both numbers are unsigned. */
    default void mapped(Block block, long offset, long size) {}

    default void misused(Misuse misuse, String message) {}
}
