package io.heaptape.trace;

import io.heaptape.HeaptapeException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Takes a reader's events in batches. Once a trace has proved long, a second thread reads each while the last is used. */
public final class ReadAhead implements AutoCloseable {
    private static final int BATCH = 1 << 12;
    private static final int LONG = 1 << 15;

    /** Some events, each with its thread and time. */
    public static final class Batch {
        public final List<Event> events = new ArrayList<>();
        private long[] stamps = new long[64];

        private void add(Event event, long thread, long micros) {
            int at = 2 * events.size();
            stamps = at < stamps.length ? stamps : Arrays.copyOf(stamps, 8 * at);
            stamps[at] = thread;
            stamps[at + 1] = micros;
            events.add(event);
        }

        public long thread(int index) {
            return stamps[2 * index];
        }

        public long micros(int index) {
            return stamps[2 * index + 1];
        }
    }

    private final TraceReader reader;
    private final ExecutorService helper = Executors.newSingleThreadExecutor();
    private @Nullable CompletableFuture<Batch> coming;
    private long taken;

    /** The reader must be left alone until a batch is empty, or this is closed. */
    public ReadAhead(TraceReader reader) {
        this.reader = reader;
    }

    /** The next events, of which there are none at the end. */
    public Batch next() {
        Batch batch;
        try {
            batch = coming == null ? read() : coming.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof HeaptapeException unreadable ? unreadable : e;
        }
        taken += batch.events.size();
        coming = taken < LONG || batch.events.isEmpty() ? null : CompletableFuture.supplyAsync(this::read, helper);
        return batch;
    }

    private Batch read() {
        Batch batch = new Batch();
        for (Event event = reader.next(); event != null; event = reader.next()) {
            batch.add(event, reader.thread(), reader.micros());
            if (batch.events.size() == BATCH || reader.endsChunk()) {
                break;
            }
        }
        return batch;
    }

    @Override
    public void close() {
        helper.shutdown();
        if (coming != null) {
            coming.exceptionally(unused -> new Batch()).join();
        }
    }
}
