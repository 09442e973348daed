package io.heaptape.allocator.block;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.placement.Slot;
import org.jspecify.annotations.Nullable;

/** When a {@link BlockAllocator} takes blocks, how large, and when it gives them back. It is called with the lock held. */
interface BlockGrowth {
    /** Which of its pool's placements a request goes to. */
    default int lane(Request request) {
        return 0;
    }

    /** Places a request in the blocks that a pool has in use, if they have room. */
    @Nullable
    Slot place(Pool pool, Request request);

    /** Gives a pool a block that holds a request, and says whether it could. */
    boolean grow(Pool pool, Request request);

    /** Called when a block has lost its last allocation. */
    default void emptied(HeldBlock block) {}

    default void frameEnded() {}
}
