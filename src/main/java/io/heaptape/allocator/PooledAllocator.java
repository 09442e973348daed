package io.heaptape.allocator;

/** An allocator with a pool of blocks for each memory type, which can be filled ahead and looked into. */
public interface PooledAllocator extends Allocator {
    /**
     * What a pool holds. Dedicated blocks are in no pool.
     *
     * @param freeBytes the bytes that are not set aside for a live allocation
     */
    record PoolUsage(long blocks, long allocations, long freeBytes, long totalBytes) {}

    /**
     * Adds a block to a type's pool. A trace does not hold this call; the option {@code min-blocks} replays.
     *
     * @throws AllocationException if the device has no room for it
     */
    void preallocate(int type, long size);

    /** The pool of one memory type. */
    PoolUsage usage(int type);

    /** All pools together. */
    PoolUsage usage();
}
