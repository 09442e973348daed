package io.heaptape.allocator;

import io.heaptape.internal.Internal;

/** An allocator that can re-enact the custom pools of an engine which used VMA. */
@Internal
public interface CustomPools {
    /** The fields of a {@code VmaPoolCreateInfo}. The type is -1 if the pool's requests are to choose it. */
    record Pool(long id, int type, int flags, long blockSize, long minBlocks, long maxBlocks) {}

    void createPool(Pool pool);

    void destroyPool(long id);
}
