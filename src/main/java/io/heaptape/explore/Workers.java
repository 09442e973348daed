package io.heaptape.explore;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Does work on several threads, and hands over the results in the order of the items, so that no output depends on the
 * number of threads.
 */
public record Workers(int threads, Meter meter) {
    /** Hears how far some work has come. */
    @FunctionalInterface
    public interface Meter {
        void show(String what, long done, long total);
    }

    /** Only a few results wait at any time, however many items there are. */
    public <T, R> void map(String what, List<T> items, Function<T, R> work, Consumer<R> results) {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        Deque<Future<R>> pending = new ArrayDeque<>();
        try {
            int started = 0;
            for (int done = 0; done < items.size(); done++) {
                meter.show(what, done, items.size());
                while (started < items.size() && pending.size() < 8 * threads) {
                    T item = items.get(started++);
                    pending.add(pool.submit(() -> work.apply(item)));
                }
                results.accept(join(pending.remove()));
            }
        } finally {
            // Not by interrupts, which would close the files under a replay.
            pending.forEach(future -> future.cancel(false));
            pool.shutdown();
            meter.show(what, items.size(), items.size());
        }
    }

    private static <R> R join(Future<R> future) {
        try {
            return future.get();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
