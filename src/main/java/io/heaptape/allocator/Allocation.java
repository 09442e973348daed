package io.heaptape.allocator;

import io.heaptape.device.Block;

/** Where a request was placed. Allocations are told apart by identity. */
public interface Allocation {
    Request request();

    Block block();

    /** The offset in the block at which to bind the resource. */
    long offset();

    /** The bytes set aside, which are at least those asked for. */
    long size();

    /** The index of the memory type. */
    default int type() {
        return block().type();
    }

    /** The name of the route that served the request, or empty if its allocator has no routes. */
    default String route() {
        return "";
    }
}
