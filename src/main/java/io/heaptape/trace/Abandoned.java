package io.heaptape.trace;

import io.heaptape.allocator.Request;

/**
 * Leaked blocks or resources of one sort, name and call site, which outlived their device but are not live allocations
 * in the trace.
 *
 * @param first describes the first of them
 * @param bytes their total size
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
