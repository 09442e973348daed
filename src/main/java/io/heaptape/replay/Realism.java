package io.heaptape.replay;

import io.heaptape.allocator.Request;
import io.heaptape.replay.check.LiveAllocation;
import java.nio.ByteBuffer;
import java.util.Optional;

/** What a replay does beside calling the allocator. On a simulated device, that is nothing. */
interface Realism {
    Realism NONE = new Realism() {};

    /** The request to make, which {@link #placed} or {@link #failed} will follow. */
    default Request prepare(Request request) {
        return request;
    }

    /** The request was placed, soundly if that broke no rule. */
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

    /** What to keep in mind when reading the run's figures, if this changed them. */
    default Optional<String> note() {
        return Optional.empty();
    }
}
