package io.heaptape.capture.live;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.layer.LayerCalls;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A thread that reads every stream in some spools, at its own pace. No program ever waits for it. */
final class StreamReaderThread {
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private record Source(Spool spool, FollowedStream stream) {}

    private final List<Spool> spools;
    private final Supplier<LayerCalls> decoders;
    private final Consumer<String> say;
    private final List<Source> sources = new CopyOnWriteArrayList<>();
    private final Thread thread = new Thread(this::run, "heaptape-layer");
    private volatile boolean ending;
    private volatile boolean sawAny;
    private final AtomicLong rounds = new AtomicLong();
    private volatile @Nullable String stopped;

    StreamReaderThread(List<Spool> spools, Supplier<LayerCalls> decoders, Consumer<String> say) {
        this.spools = spools;
        this.decoders = decoders;
        this.say = say;
    }

    void start() {
        thread.start();
    }

    private void run() {
        for (boolean last = false; !last; ) {
            last = ending;
            for (Spool spool : spools) {
                for (Path file : spool.newStreams()) {
                    sources.add(new Source(spool, new FollowedStream(file, decoders.get())));
                    sawAny = true;
                }
            }
            boolean busy = false;
            for (Source source : sources) {
                busy |= follow(source, last);
            }
            rounds.incrementAndGet();
            if (!busy && !last) {
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        }
    }

    /** Says whether there was anything to read. */
    private boolean follow(Source source, boolean last) {
        try {
            FollowedStream.Progress progress = source.stream.follow();
            if (progress != FollowedStream.Progress.FINISHED) {
                if (!last) {
                    return progress == FollowedStream.Progress.READ_SOME;
                }
                source.stream.finish();
            }
        } catch (IOException e) {
            String cause = String.valueOf(new HeaptapeException("cannot read the layer's records", e).getMessage());
            try {
                source.stream.abandon(cause);
            } catch (HeaptapeException alsoLost) {
                say.accept("warning: " + alsoLost.getMessage());
            }
        } catch (HeaptapeException e) {
            say.accept("warning: " + e.getMessage());
        }
        source.spool.remove(source.stream.file);
        stopped = stopped == null ? source.stream.stopped : stopped;
        sources.remove(source);
        return true;
    }

    /** Whether any process has made a Vulkan device. */
    boolean sawAny() {
        return sawAny;
    }

    /** The reason of the first stream that stopped early, or null if none did. */
    @Nullable
    String stopped() {
        return stopped;
    }

    /** Whether a process that has begun a stream by now is still there. */
    boolean anyRunning() {
        for (long enough = rounds.get() + 2;
                rounds.get() < enough && thread.isAlive();
                LockSupport.parkNanos(100_000)) {
            LockSupport.unpark(thread);
        }
        return thread.isAlive() && sources.stream().anyMatch(source -> source.stream.isRunning());
    }

    /** Sets a mark in every stream, and says whether there was one. */
    boolean mark(String name) {
        sources.forEach(source -> source.stream.mark(name));
        return !sources.isEmpty();
    }

    /** Reads all that has been written, which finishes the tapes. */
    void finish() {
        ending = true;
        LockSupport.unpark(thread);
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
