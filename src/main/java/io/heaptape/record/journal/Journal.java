package io.heaptape.record.journal;

import io.heaptape.HeaptapeException;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.tape.TapeWriter;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Takes calls from any thread, in order, and writes them to a tape from a thread of its own. Nothing that goes wrong
 * here reaches the caller: recording stops, with one warning.
 *
 * @param <T> a call, as cheap to make as can be; it becomes events on the journal's thread
 */
public final class Journal<T> {
    /** Turns a call into events. It runs on the journal's thread alone. */
    public interface Translator<T> {
        void translate(T call, Consumer<Event> events);

        /** How the tape ends, given whether a signal has stopped the program. */
        Ending ending(boolean signalled);
    }

    private static final long FLUSH_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final int BATCH = 1 << 13;
    private static final int BACKLOG = 1 << 18;

    /** Calls that wait to be written, each with its thread and time. */
    private static final class Batch<T> {
        final List<T> calls = new ArrayList<>();
        long[] stamps = new long[2 * BATCH];

        void add(T call, long thread, long nanos) {
            int at = 2 * calls.size();
            if (at == stamps.length) {
                stamps = Arrays.copyOf(stamps, 2 * at);
            }
            stamps[at] = thread;
            stamps[at + 1] = nanos;
            calls.add(call);
        }
    }

    private final String name;
    private final Consumer<String> warnings;
    private final long start = System.nanoTime();
    private final Object lock = new Object();
    private final AtomicBoolean warned = new AtomicBoolean();
    private final Thread writer;
    private final Thread exitHook = new Thread(this::exit, "heaptape-exit");
    private Batch<T> pending = new Batch<>();
    private boolean open = true;
    private volatile boolean signalled;

    private Journal(
            String name,
            Callable<OutputStream> file,
            Header header,
            Translator<T> translator,
            Consumer<String> warnings) {
        this.name = name;
        this.warnings = warnings;
        this.writer = new Thread(() -> write(file, header, translator), "heaptape-recorder");
        writer.setDaemon(true);
    }

    /** Starts a tape, which is finished by {@link #close} or else when the JVM exits. */
    public static <T> Journal<T> start(
            String name,
            Callable<OutputStream> file,
            Header header,
            Translator<T> translator,
            Consumer<String> warnings) {
        Journal<T> journal = new Journal<>(name, file, header, translator, warnings);
        journal.writer.start();
        try {
            Runtime.getRuntime().addShutdownHook(journal.exitHook);
        } catch (IllegalStateException e) {
            // The JVM is exiting already. The tape still gets its flushes, and its end if it is closed.
        }
        return journal;
    }

    /** The main class or jar of this JVM, without the folder that it is in. */
    public static String program() {
        return new File(System.getProperty("sun.java.command", "").split(" ", 2)[0]).getName();
    }

    /** Adds a call. If the disk is far behind, this waits for it, since a trace with holes would not replay. */
    public void add(T call) {
        long thread = Thread.currentThread().getId();
        synchronized (lock) {
            if (pending.calls.size() >= BACKLOG && !await(() -> pending.calls.size() < BACKLOG, PATIENCE_NANOS)) {
                stop(name + " has taken no data for 10 seconds");
            }
            if (open) {
                pending.add(call, thread, System.nanoTime() - start);
                if (pending.calls.size() == BATCH) {
                    lock.notifyAll();
                }
            }
        }
    }

    /** Waits, holding the lock, until a condition holds or the journal closes. An interrupt is kept for the caller. */
    private boolean await(BooleanSupplier condition, long nanos) {
        long deadline = System.nanoTime() + nanos;
        boolean interrupted = false;
        for (long left = nanos; open && !condition.getAsBoolean() && left > 0; left = deadline - System.nanoTime()) {
            try {
                TimeUnit.NANOSECONDS.timedWait(lock, left);
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return !open || condition.getAsBoolean();
    }

    private void write(Callable<OutputStream> file, Header header, Translator<T> translator) {
        try (OutputStream out = file.call()) {
            drain(new TapeWriter(name, out, header), translator);
        } catch (IOException e) {
            stop(String.valueOf(new HeaptapeException("cannot write " + name, e).getMessage()));
        } catch (HeaptapeException e) {
            stop(String.valueOf(e.getMessage()));
        } catch (Exception | Error e) {
            stop(name + ": " + e);
        }
    }

    private void drain(TapeWriter tape, Translator<T> translator) {
        Batch<T> batch = new Batch<>();
        long flushed = System.nanoTime();
        boolean more = true;
        while (more) {
            synchronized (lock) {
                await(() -> pending.calls.size() >= BATCH, flushed + FLUSH_NANOS - System.nanoTime());
                Batch<T> taken = pending;
                pending = batch;
                batch = taken;
                more = open;
                lock.notifyAll();
            }
            for (int i = 0; i < batch.calls.size(); i++) {
                long thread = batch.stamps[2 * i];
                long micros = batch.stamps[2 * i + 1] / 1000;
                translator.translate(batch.calls.get(i), event -> tape.write(event, thread, micros));
            }
            batch.calls.clear();
            if (System.nanoTime() - flushed >= FLUSH_NANOS) {
                tape.flush();
                flushed = System.nanoTime();
            }
        }
        // A tape that missed calls gets no end marker, so that readers know it is cut short.
        if (!warned.get()) {
            tape.finish(translator.ending(signalled));
        }
    }

    /** Stops recording because of a fault, and warns if it is the first. */
    public void stop(String cause) {
        boolean first = warned.compareAndSet(false, true);
        synchronized (lock) {
            open = false;
            pending.calls.clear();
            lock.notifyAll();
        }
        if (first) {
            warnings.accept("recording has stopped, and the program goes on: " + cause);
        }
    }

    /** Writes what is left and ends the tape. Later calls are not recorded. */
    public void close() {
        finish();
        try {
            Runtime.getRuntime().removeShutdownHook(exitHook);
        } catch (IllegalStateException e) {
            // The JVM is exiting, and the hook will find nothing left to do.
        }
    }

    /** The JVM runs its exit hooks from the thread that took the signal, if there was one. */
    private void exit() {
        signalled = Thread.getAllStackTraces().keySet().stream()
                .anyMatch(thread -> thread.getName().matches("SIG[A-Z]+ handler"));
        finish();
    }

    private void finish() {
        synchronized (lock) {
            open = false;
            lock.notifyAll();
        }
        boolean interrupted = Thread.interrupted();
        try {
            TimeUnit.NANOSECONDS.timedJoin(writer, PATIENCE_NANOS);
            if (writer.isAlive()) {
                stop(name + " has taken no data for 10 seconds");
            }
        } catch (InterruptedException e) {
            interrupted = true;
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
