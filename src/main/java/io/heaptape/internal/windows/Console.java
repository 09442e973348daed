package io.heaptape.internal.windows;

import java.io.IOException;
import java.io.Writer;
import java.nio.CharBuffer;
import java.util.Optional;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;

/** A console, which takes any character as UTF-16, and bytes only in its code page. */
public final class Console extends Writer {
    /** The standard streams, with their numbers for {@code GetStdHandle}. */
    public enum Stream {
        INPUT(-10),
        OUTPUT(-11),
        ERROR(-12);

        private final int number;

        Stream(int number) {
            this.number = number;
        }

        private long handle() {
            return Win32.call(Win32.KERNEL, "GetStdHandle", number);
        }
    }

    private static final int CHUNK = 8192;
    private static final int EVENTS = 2048;
    private static final int EVENT_BYTES = 20;
    private static final int KEY_EVENT = 1;

    private final long handle;

    private Console(long handle) {
        this.handle = handle;
    }

    /** The console of a stream; none if that is redirected, or this is not Windows. */
    public static Optional<Writer> of(Stream stream) {
        if (!Win32.isAvailable()) {
            return Optional.empty();
        }
        long handle = stream.handle();
        try (MemoryStack stack = MemoryStack.stackPush()) {
            return Win32.succeeds(Win32.KERNEL, "GetConsoleMode", handle, stack.nmalloc(4, 4))
                    ? Optional.of(new Console(handle))
                    : Optional.empty();
        }
    }

    /** How many events of standard input's console wait, up to the last press of Enter. */
    public static int waiting() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            long events = stack.nmalloc(4, EVENT_BYTES * EVENTS);
            long count = stack.ncalloc(4, 1, 4);
            Win32.call(Win32.KERNEL, "PeekConsoleInputW", Stream.INPUT.handle(), events, EVENTS, count);
            int waiting = MemoryUtil.memGetInt(count);
            while (waiting > 0 && !isEnter(events + (waiting - 1L) * EVENT_BYTES)) {
                waiting--;
            }
            return waiting;
        }
    }

    /** An {@code INPUT_RECORD} has its sort, whether a key went down, and its character at these offsets. */
    private static boolean isEnter(long event) {
        return MemoryUtil.memGetShort(event) == KEY_EVENT
                && MemoryUtil.memGetInt(event + 4) != 0
                && MemoryUtil.memGetShort(event + 14) == '\r';
    }

    /** Reads a line from the console of standard input, with its end. */
    public static String readLine() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            long chars = stack.nmalloc(2, 2 * CHUNK);
            long count = stack.ncalloc(4, 1, 4);
            Win32.call(Win32.KERNEL, "ReadConsoleW", Stream.INPUT.handle(), chars, CHUNK, count);
            return MemoryUtil.memUTF16(chars, MemoryUtil.memGetInt(count));
        }
    }

    @Override
    public void write(char[] text, int offset, int length) throws IOException {
        for (int at = offset; at < offset + length; ) {
            try (MemoryStack stack = MemoryStack.stackPush()) {
                int count = Math.min(CHUNK, offset + length - at);
                long chars = MemoryUtil.memAddress(stack.UTF16(CharBuffer.wrap(text, at, count), true));
                long written = stack.nmalloc(4, 4);
                if (!Win32.succeeds(Win32.KERNEL, "WriteConsoleW", handle, chars, count, written)) {
                    throw new IOException("the console is closed");
                }
                at += MemoryUtil.memGetInt(written);
            }
        }
    }

    @Override
    public void flush() {}

    @Override
    public void close() {}
}
