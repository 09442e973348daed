package io.heaptape.record;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;

/** What the decorator hands to its journal. Ids are looked up later, off the engine's thread. */
sealed interface Call {
    /** An event that names no allocation. */
    record Plain(Event event) implements Call {}

    /** A request that was placed. The placement is copied, since an allocator may reuse its objects. */
    record Placed(Allocation allocation, Request request, Block block, long offset, long size, String route)
            implements Call {}

    record Failed(Request request, String cause) implements Call {}

    /** A map, unmap, flush, invalidate or destroy. */
    record Use(Op op, Allocation allocation, long offset, long size, boolean failed) implements Call {}

    /** A release of one route, or of all if it is empty. */
    record Release(String route) implements Call {}
}
