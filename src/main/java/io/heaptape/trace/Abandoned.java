package io.heaptape.trace;

import io.heaptape.allocator.Request;

/**
 * Things of one sort, name and call site that outlived their device, and that no live allocation stands for.
 *
 * @param first describes the first of them
 * @param bytes of all together
 */
public record Abandoned(Sort sort, Request first, long count, long bytes) {
    /** The most that a trace lists. */
    public static final int MAX_LISTED = 1000;

    /** In the order of their numbers in heaptape.proto. */
    public enum Sort {
        /** A {@code VkDeviceMemory} with nothing in it. */
        BLOCK,
        /** The free bytes of one that holds leaked resources. */
        REST_OF_BLOCK,
        /** A buffer or image whose memory was freed under it at teardown, as VMA does with its blocks. */
        RESOURCE
    }
}
