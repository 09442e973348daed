package io.heaptape.replay.restate;

import io.heaptape.allocator.Request;
import io.heaptape.replay.check.LiveAllocation;
import java.nio.ByteBuffer;
import java.util.Optional;

/**
 * Gives requests a device's own memory requirements, and is told what becomes of their placements. On a plain simulated
 * device it does nothing.
 */
public interface DeviceRequirements extends Restater {
    DeviceRequirements NONE = new DeviceRequirements() {};

    /** The request last given its {@link #requirements} was placed, soundly if that broke no rule. */
    default void placed(LiveAllocation allocation, boolean sound) {}

    default void failed() {}

    /** Why an alias cannot be at an offset in an allocation, if it cannot. */
    default Optional<String> misfit(LiveAllocation allocation, long offset, Request alias) {
        return Optional.empty();
    }

    /** A range of an allocation was mapped, and the buffer is known to be right. */
    default void mapped(LiveAllocation allocation, long offset, int size, ByteBuffer buffer) {}

    /** An allocation is about to be freed. */
    default void freeing(LiveAllocation allocation) {}
}
