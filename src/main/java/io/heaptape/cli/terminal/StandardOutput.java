package io.heaptape.cli.terminal;

import java.io.IOException;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Where results go. After a write has failed it discards the rest, so that a command still comes to its verdict. */
public final class StandardOutput extends Writer {
    private final Writer out;
    private @Nullable IOException failure;

    public StandardOutput(Writer out) {
        this.out = out;
    }

    @Override
    public void write(char[] text, int offset, int length) {
        write(new String(text, offset, length));
    }

    @Override
    public void write(String text) {
        try {
            if (failure == null) {
                out.write(text);
            }
        } catch (IOException e) {
            failure = e;
        }
    }

    @Override
    public void flush() {
        try {
            if (failure == null) {
                out.flush();
            }
        } catch (IOException e) {
            failure = e;
        }
    }

    @Override
    public void close() {
        flush();
    }

    public boolean isDiscarding() {
        return failure != null;
    }

    /** Why output was lost, unless its reader left, as {@code head} does once it has seen enough. */
    public Optional<IOException> loss() {
        return Optional.ofNullable(failure).filter(e -> !isBrokenPipe(e));
    }

    /** Java gives only the system's words for an error, in the user's language. So this breaks a pipe, to hear them. */
    private static boolean isBrokenPipe(IOException failure) {
        try {
            Pipe pipe = Pipe.open();
            try (Pipe.SinkChannel sink = pipe.sink()) {
                pipe.source().close();
                sink.write(ByteBuffer.allocate(1));
            }
            return false;
        } catch (IOException broken) {
            return Objects.equals(broken.getMessage(), failure.getMessage());
        }
    }
}
