package io.heaptape.record;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.OneCallAtATime;
import io.heaptape.device.Device;
import io.heaptape.internal.Words;
import io.heaptape.record.journal.Journal;
import io.heaptape.record.journal.TappedDevice;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An allocator that passes every call to another and writes it to a {@code .tape}. It is as thread-safe as the
 * allocator inside, and returns and throws exactly what that does. If the file cannot be written, recording stops with
 * one warning to {@link System.Logger} and the engine goes on. The tape is flushed twice a second, and is finished by
 * {@link #close} or when the JVM exits.
 */
public final class Recorder implements Allocator {
    private static final Call FRAME = new Call.Plain(new Event.Frame());

    private final Allocator inner;
    private final Journal<Call> journal;
    /**
     * Held around each call if the allocator serializes its calls anyway, so that the trace has their exact order;
     * otherwise null. Without it, logging a destroy before the call and an allocate after it still gives a valid order.
     */
    private final @Nullable Lock order;

    private Recorder(Allocator inner, Journal<Call> journal) {
        this.inner = inner;
        this.journal = journal;
        this.order = inner instanceof OneCallAtATime ? new ReentrantLock() : null;
    }

    /** Creates an allocator on a device, and records its calls, and those it makes to the device, into a file. */
    public static Recorder start(Path tape, Device device, AllocatorFactory allocator) {
        // Not a channel, which an interrupt would close.
        return start(tape.toString(), () -> new FileOutputStream(tape.toFile()), device, allocator, Recorder::warn);
    }

    static Recorder start(
            String name,
            Callable<OutputStream> file,
            Device device,
            AllocatorFactory allocator,
            Consumer<String> warnings) {
        Header header = new Header(
                "recorder", Journal.program(), device.profile(), allocator.name(), allocator.version(), false);
        Journal<Call> journal = Journal.start(name, file, header, new CallTranslator(), warnings);
        try {
            return new Recorder(
                    allocator.create(new TappedDevice(device, event -> journal.add(new Call.Plain(event)))), journal);
        } catch (RuntimeException e) {
            journal.close();
            throw e;
        }
    }

    private static void warn(String message) {
        System.getLogger("io.heaptape").log(System.Logger.Level.WARNING, message);
    }

    /** Notes the end of a frame, and tells the allocator of it. */
    public void frame() {
        logThen(FRAME, inner::frameEnded);
    }

    /** The same as {@link #frame}. */
    @Override
    public void frameEnded() {
        frame();
    }

    /** Notes a moment by name, such as "level loaded". Golden files show the layout there. */
    public void mark(String name) {
        journal.add(new Call.Plain(new Event.Note(Op.MARK, Objects.requireNonNull(name))));
    }

    @Override
    public int select(Request request) {
        int type = -1;
        try {
            type = inner.select(request);
            return type;
        } finally {
            journal.add(new Call.Plain(new Event.Select(request, type)));
        }
    }

    @Override
    public Allocation allocate(Request request) {
        enter();
        try {
            Allocation allocation;
            try {
                allocation = inner.allocate(request);
            } catch (RuntimeException e) {
                journal.add(new Call.Failed(
                        request, e instanceof AllocationException known ? Words.of(known.reason()) : "error"));
                throw e;
            }
            log(request, allocation);
            return allocation;
        } finally {
            leave();
        }
    }

    private void log(Request request, Allocation allocation) {
        try {
            journal.add(new Call.Placed(
                    allocation,
                    request,
                    allocation.block(),
                    allocation.offset(),
                    allocation.size(),
                    allocation.route()));
        } catch (RuntimeException e) {
            journal.stop("the allocator returned an allocation that cannot be read: " + e);
        }
    }

    @Override
    public ByteBuffer map(Allocation allocation, long offset, int size) {
        enter();
        boolean failed = true;
        try {
            ByteBuffer buffer = inner.map(allocation, offset, size);
            failed = false;
            return buffer;
        } finally {
            journal.add(new Call.Use(Op.MAP, allocation, offset, size, failed));
            leave();
        }
    }

    @Override
    public void unmap(Allocation allocation) {
        logThen(new Call.Use(Op.UNMAP, allocation, 0, 0, false), () -> inner.unmap(allocation));
    }

    @Override
    public void flush(Allocation allocation, long offset, long size) {
        thenLog(() -> inner.flush(allocation, offset, size), new Call.Use(Op.FLUSH, allocation, offset, size, false));
    }

    @Override
    public void invalidate(Allocation allocation, long offset, long size) {
        thenLog(
                () -> inner.invalidate(allocation, offset, size),
                new Call.Use(Op.INVALIDATE, allocation, offset, size, false));
    }

    @Override
    public void destroy(Allocation allocation) {
        logThen(new Call.Use(Op.DESTROY, allocation, 0, 0, false), () -> inner.destroy(allocation));
    }

    @Override
    public void release() {
        logThen(new Call.Release(""), inner::release);
    }

    @Override
    public void release(String route) {
        if (inner.routes().contains(route)) {
            logThen(new Call.Release(route), () -> inner.release(route));
        } else {
            inner.release(route);
        }
    }

    @Override
    public List<String> routes() {
        return inner.routes();
    }

    /** Finishes the tape, and then shuts the allocator down: what is live by then is a leak in the trace too. */
    @Override
    public List<Allocation> shutdown() {
        journal.close();
        return inner.shutdown();
    }

    private void logThen(Call call, Runnable real) {
        enter();
        try {
            journal.add(call);
            real.run();
        } finally {
            leave();
        }
    }

    private void thenLog(Runnable real, Call.Use use) {
        enter();
        try {
            real.run();
        } finally {
            // An empty range does nothing, and in a trace a size of 0 means the whole allocation.
            if (use.size() != 0) {
                journal.add(use);
            }
            leave();
        }
    }

    private void enter() {
        if (order != null) {
            order.lock();
        }
    }

    private void leave() {
        if (order != null) {
            order.unlock();
        }
    }
}
