package io.heaptape.allocator;

import io.heaptape.device.DeviceProfile;

/** A step in choosing the size of a new block. Steps are chained, and the first is given the request's size. */
@FunctionalInterface
interface BlockPolicy {
    /** The size so far, changed by this step. No block is made smaller than its request, whatever this returns. */
    long apply(long size, long poolBytes, DeviceProfile.Limits limits);

    default BlockPolicy then(BlockPolicy next) {
        return (size, poolBytes, limits) -> next.apply(apply(size, poolBytes, limits), poolBytes, limits);
    }

    /** Blocks of one size. */
    static BlockPolicy fixed(long bytes) {
        return (size, poolBytes, limits) -> bytes;
    }

    /** At least a share of what the pool holds, so that the count of blocks grows only with the log of its size. */
    static BlockPolicy expand(double factor) {
        return (size, poolBytes, limits) ->
                Math.max(size, (long) Math.min(poolBytes * factor, (double) DeviceProfile.MAX_BYTES));
    }

    /** Whole pages, and at least a minimum. A page of 0 stands for {@code bufferImageGranularity}. */
    static BlockPolicy pages(long page, long minimum) {
        return (size, poolBytes, limits) -> {
            long unit = page == 0 ? limits.bufferImageGranularity() : page;
            return (Math.max(size, minimum) + unit - 1) / unit * unit;
        };
    }

    /** No more than a maximum. */
    static BlockPolicy atMost(long bytes) {
        return (size, poolBytes, limits) -> Math.min(size, bytes);
    }
}
