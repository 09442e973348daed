package io.heaptape.record.raw;

/** Hands out the ids of one trace, each sort from 1. Not thread-safe. */
public final class Ids {
    private long allocations;
    private long blocks;
    private long pools;

    public long nextAllocation() {
        return ++allocations;
    }

    public long nextBlock() {
        return ++blocks;
    }

    public long nextPool() {
        return ++pools;
    }
}
