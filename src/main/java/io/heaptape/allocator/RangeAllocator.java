package io.heaptape.allocator;

/**
 * Finds offsets in one block, as an engine's own code often does. {@link Allocators#ofRanges} makes an allocator of it,
 * and takes care of memory types, blocks, {@code bufferImageGranularity} and mapping. It is called by one thread at a time.
 */
public interface RangeAllocator {
    /** The offset of so many free bytes, which is a multiple of the alignment; or a negative number if there is no room. */
    long allocate(long size, long alignment);

    /** Frees what {@link #allocate} gave, for that size. */
    void free(long offset, long size);
}
