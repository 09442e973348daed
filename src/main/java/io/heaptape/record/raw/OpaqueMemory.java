package io.heaptape.record.raw;

import io.heaptape.allocator.Request;
import io.heaptape.device.Kind;

/**
 * The kinds of block whose size no allocator chose, or whose use a trace cannot follow. Each is recorded as one
 * allocation that requires a dedicated block, so every allocator gets the same request and none of it counts as waste.
 */
public enum OpaqueMemory {
    IMPORTED("imported memory"),
    SPARSE("memory of sparse resources"),
    OTHER_OBJECTS("memory of video sessions, tensors and the like");

    final String tag;

    OpaqueMemory(String tag) {
        this.tag = tag;
    }

    Request request(int type, long size, String site) {
        return Request.builder(size)
                .kind(Kind.UNKNOWN)
                .typeBits(1 << type)
                .dedicated(Request.Dedicated.REQUIRED)
                .tag(tag)
                // A site names a group before a tag does.
                .site(site.isEmpty() ? "" : tag + " < " + site)
                .build();
    }

    /** Whether a request stands for such a block, and for no resource. No other raw bind has a tag. */
    public static boolean isBlock(Request request) {
        return request.inferred()
                && request.vma() == null
                && request.usage() == 0
                && !request.tag().isEmpty();
    }
}
