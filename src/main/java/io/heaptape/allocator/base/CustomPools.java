package io.heaptape.allocator.base;

/** An allocator that can re-enact the custom pools of an engine which used VMA. */
public interface CustomPools {
    /** The fields of a {@code VmaPoolCreateInfo}. The type is -1 if the pool's requests are to choose it. */
    record Pool(long id, int type, int flags, long blockSize, long minBlocks, long maxBlocks) {
        /**
         * {@code VMA_POOL_CREATE_IGNORE_BUFFER_IMAGE_GRANULARITY_BIT}: the engine puts only linear resources here, or
         * none.
         */
        public boolean holdsOneKind() {
            return (flags & 0x2) != 0;
        }
    }

    void createPool(Pool pool);

    void destroyPool(long id);
}
