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
    }

    private static final int CHUNK = 8192;

    private final long handle;

    private Console(long handle) {
        this.handle = handle;
    }

    /** The console of a stream; none if that is redirected, or this is not Windows. */
    public static Optional<Writer> of(Stream stream) {
        if (!Win32.isAvailable()) {
            return Optional.empty();
        }
        long handle = Win32.call(Win32.KERNEL, "GetStdHandle", stream.number);
        try (MemoryStack stack = MemoryStack.stackPush()) {
            return Win32.succeeds(Win32.KERNEL, "GetConsoleMode", handle, stack.nmalloc(4, 4))
                    ? Optional.of(new Console(handle))
                    : Optional.empty();
        }
    }

    /** Reads a line from the console of standard input, with its end. */
    public static String readLine() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            long chars = stack.nmalloc(2, 2 * CHUNK);
            long count = stack.ncalloc(4, 1, 4);
            Win32.call(
                    Win32.KERNEL,
                    "ReadConsoleW",
                    Win32.call(Win32.KERNEL, "GetStdHandle", Stream.INPUT.number),
                    chars,
                    CHUNK,
                    count);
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
