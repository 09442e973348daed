package io.heaptape.internal.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A process that is asked things in lines. Reads and writes block, and a watchdog ends them by killing it. */
public final class Child implements Peer {
    static final int MAX_LINE_BYTES = 1 << 16;

    private static final long TICK_MILLIS = 50;

    /** The signals that have the same number on Linux and macOS, and Linux's SIGBUS. */
    private static final Map<Integer, String> SIGNALS = Map.of(
            2, "INT", 4, "ILL", 5, "TRAP", 6, "ABRT", 7, "BUS", 8, "FPE", 9, "KILL", 11, "SEGV", 13, "PIPE", 15,
            "TERM");

    private final String name;
    private final ProcessTree family;
    private final Process process;
    private final ErrorTail errors;
    private final Thread watchdog = new Thread(this::watch, "heaptape-exec-watchdog");
    private final ByteArrayOutputStream line = new ByteArrayOutputStream();
    private final byte[] buffer = new byte[MAX_LINE_BYTES];
    /** How many writes the writer has yet to finish. */
    private final AtomicInteger queued = new AtomicInteger();

    private @Nullable ExecutorService writer;
    private int read;
    private int filled;
    private volatile Duration patience;
    private volatile long waitingSince;
    private volatile boolean waiting;
    private volatile boolean reading;
    private volatile boolean silent;
    private final LongConsumer answerNanos;
    private boolean started;

    /** Messages call it {@code name}. {@code answerNanos} hears how long each line took to come, after the start. */
    public Child(
            String name, ProcessBuilder builder, Duration patience, Consumer<String> echo, LongConsumer answerNanos)
            throws IOException {
        this.name = name;
        this.answerNanos = answerNanos;
        this.patience = patience;
        family = new ProcessTree(builder);
        process = family.head;
        errors = new ErrorTail(process.getErrorStream(), echo);
        watchdog.setDaemon(true);
        watchdog.start();
    }

    private void watch() {
        try {
            while (!silent && !process.waitFor(TICK_MILLIS, TimeUnit.MILLISECONDS)) {
                silent = waiting && System.nanoTime() - waitingSince > patience.toNanos();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        // What it has left running may hold the pipes open.
        family.kill();
        // One search can miss a process that is just being started.
        while (reading) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
            if (reading) {
                family.killOrphans(0);
            }
        }
    }

    /** Ends the start, which may be slow, and sets how long to wait from now on. */
    public void started(Duration fromNowOn) {
        patience = fromNowOn;
        started = true;
    }

    private void beginWait() {
        waitingSince = System.nanoTime();
        waiting = true;
    }

    @Override
    public void send(String text) {
        if (queued.get() > 0) {
            sendAhead(text + "\n");
            return;
        }
        beginWait();
        write(text + "\n");
        waiting = false;
    }

    /** A thread of its own writes them, since the program may take no more until its answers have been read. */
    @Override
    public void sendAhead(String lines) {
        if (writer == null) {
            writer = Executors.newSingleThreadExecutor(work -> {
                Thread thread = new Thread(work, "heaptape-exec-writer");
                thread.setDaemon(true);
                return thread;
            });
        }
        queued.incrementAndGet();
        writer.execute(() -> {
            write(lines);
            queued.decrementAndGet();
        });
    }

    private void write(String text) {
        try {
            process.getOutputStream().write(text.getBytes(UTF_8));
            process.getOutputStream().flush();
        } catch (IOException e) {
            // It may have said more before it went. The next read gets that, or else finds it gone.
        }
    }

    @Override
    public String receive() {
        for (int end = read; end < filled; end++) {
            if (buffer[end] == '\n') {
                String text = new String(buffer, read, end - read, UTF_8);
                read = end + 1;
                return text;
            }
        }
        beginWait();
        line.reset();
        try {
            while (true) {
                int start = read;
                while (read < filled && buffer[read] != '\n') {
                    read++;
                }
                line.write(buffer, start, read - start);
                if (line.size() > MAX_LINE_BYTES) {
                    throw abandon("wrote a line of more than " + MAX_LINE_BYTES + " bytes");
                }
                if (read++ < filled) {
                    break;
                }
                read = 0;
                filled = fill();
                if (filled < 0) {
                    throw ended();
                }
            }
        } catch (IOException e) {
            throw ended();
        }
        waiting = false;
        answerNanos.accept(started ? System.nanoTime() - waitingSince : 0);
        return line.toString(UTF_8);
    }

    private int fill() throws IOException {
        reading = true;
        try {
            return process.getInputStream().read(buffer);
        } finally {
            reading = false;
        }
    }

    @Override
    public void finish() {
        beginWait();
        closeInput();
        awaitEnd();
        if (silent || process.exitValue() != 0) {
            throw ended();
        }
    }

    @Override
    public Crashed abandon(String deed) {
        family.kill();
        awaitEnd();
        return report("broke the protocol: it " + deed, "by breaking the protocol");
    }

    /**
     * Describes how the program ended, once it has closed its output. If it does not exit soon, that counts as a
     * timeout.
     */
    private Crashed ended() {
        awaitEnd();
        if (silent) {
            return report(
                    "was silent for "
                            + BigDecimal.valueOf(patience.toMillis(), 3)
                                    .stripTrailingZeros()
                                    .toPlainString() + " s, and was stopped",
                    "");
        }
        int status = process.exitValue();
        String signal = SIGNALS.get(status - 128);
        // Windows ends a crashed process with the code of its exception, which has the top bit set.
        String code = "status " + (status < 0 ? "0x" + Integer.toHexString(status) : Integer.toString(status));
        // Only a program that ends itself has had the chance to say where.
        String where = signal == null || signal.equals("ABRT")
                ? errors.sourceLine().map(" at "::concat).orElse("")
                : "";
        return signal != null
                ? report("was killed by SIG" + signal + " (" + code + ")", "with SIG" + signal + where)
                : report("exited with " + code, "with " + code + where);
    }

    private void awaitEnd() {
        try {
            watchdog.join();
            process.waitFor();
        } catch (InterruptedException e) {
            family.kill();
            Thread.currentThread().interrupt();
            throw new Crashed("the wait for " + name + " was interrupted");
        }
        closeInput();
    }

    /** A write that is held up would hold up the close too. */
    private void closeInput() {
        if (writer == null) {
            closeNow();
        } else if (!writer.isShutdown()) {
            writer.execute(this::closeNow);
            writer.shutdown();
        }
    }

    private void closeNow() {
        try {
            process.getOutputStream().close();
        } catch (IOException e) {
            // What it has not read by now, it has no use for.
        }
    }

    private Crashed report(String end, String manner) {
        if (ProcessTree.exiting()) {
            throw new HeaptapeException(name, "was stopped, since Heaptape is exiting");
        }
        String last = errors.last();
        String first = started ? "" : errors.first();
        return new Crashed(
                name + " " + end + (first.isEmpty() ? "" : "; its standard error begins: " + first)
                        + (last.isEmpty() ? "" : "; its standard error ends: " + last),
                silent,
                manner);
    }
}
