package io.heaptape.explore;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.run.Run;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Measures the time that an allocator spends in allocate and destroy, with the device calls that it makes there. */
final class TimedAllocator implements Allocator, CustomPools {
    private static final long ENOUGH_CALLS = 200_000;
    private static final int MOST_RUNS = 50;

    private final Allocator inner;
    private long nanos;
    private long calls;

    private TimedAllocator(Allocator inner) {
        this.inner = inner;
    }

    /** The mean of the fastest of several runs, so that the JIT has had its turn; null where there is nothing to time. */
    static @Nullable Double nanosPerCall(Run replay) {
        if (AllocatorChoice.isRecorded(replay.allocator())) {
            return null;
        }
        List<TimedAllocator> runs = new ArrayList<>();
        AllocatorFactory timing = device -> {
            runs.add(new TimedAllocator(replay.allocator().create(device)));
            return runs.get(runs.size() - 1);
        };
        do {
            new Run(replay.trace(), timing, replay.device()).run();
        } while (runs.size() < MOST_RUNS && runs.size() * runs.get(0).calls < ENOUGH_CALLS);
        return runs.stream()
                .filter(run -> run.calls > 0)
                .map(run -> (double) run.nanos / run.calls)
                .min(Double::compare)
                .orElse(null);
    }

    @Override
    public Allocation allocate(Request request) {
        long start = System.nanoTime();
        try {
            return inner.allocate(request);
        } finally {
            count(start);
        }
    }

    @Override
    public void destroy(Allocation allocation) {
        long start = System.nanoTime();
        inner.destroy(allocation);
        count(start);
    }

    private void count(long start) {
        nanos += System.nanoTime() - start;
        calls++;
    }

    @Override
    public int select(Request request) {
        return inner.select(request);
    }

    @Override
    public ByteBuffer map(Allocation allocation, long offset, int size) {
        return inner.map(allocation, offset, size);
    }

    @Override
    public void unmap(Allocation allocation) {
        inner.unmap(allocation);
    }

    @Override
    public void flush(Allocation allocation, long offset, long size) {
        inner.flush(allocation, offset, size);
    }

    @Override
    public void invalidate(Allocation allocation, long offset, long size) {
        inner.invalidate(allocation, offset, size);
    }

    @Override
    public void release() {
        inner.release();
    }

    @Override
    public void release(String route) {
        inner.release(route);
    }

    @Override
    public void frameEnded() {
        inner.frameEnded();
    }

    @Override
    public List<String> routes() {
        return inner.routes();
    }

    @Override
    public List<Allocation> shutdown() {
        return inner.shutdown();
    }

    @Override
    public void createPool(Pool pool) {
        if (inner instanceof CustomPools pools) {
            pools.createPool(pool);
        }
    }

    @Override
    public void destroyPool(long id) {
        if (inner instanceof CustomPools pools) {
            pools.destroyPool(id);
        }
    }
}
