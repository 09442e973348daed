package io.heaptape.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;

/** A file that appears whole or not at all: it is written under another name and moved into place by {@link #commit}. */
public final class OutputFile implements AutoCloseable {
    private final Path target;
    private final Path destination;
    private final Path written;
    private final OutputStream stream;

    private OutputFile(Path target) throws IOException {
        this.target = target;
        // A link is followed, and a pipe or device is written in place: moving a file there would replace it.
        boolean regular = Files.isRegularFile(target);
        destination = regular ? target.toRealPath() : target;
        if (regular || !Files.exists(target)) {
            long unique = ThreadLocalRandom.current().nextLong();
            written = destination.resolveSibling(".heaptape-" + Long.toHexString(unique) + ".part");
            written.toFile().deleteOnExit();
        } else {
            written = target;
        }
        stream = new BufferedOutputStream(Files.newOutputStream(written), 1 << 16);
    }

    /** Starts a file, which must not be one of the command's inputs. */
    public static OutputFile create(Path target, Path... inputs) {
        if (Files.isDirectory(target)) {
            throw new HeaptapeException(target.toString(), "is a folder; name a file to write");
        }
        try {
            for (Path input : inputs) {
                if (Files.exists(target) && Files.exists(input) && Files.isSameFile(target, input)) {
                    throw new HeaptapeException(target.toString(), "is also an input; name another file to write");
                }
            }
            return new OutputFile(target);
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + target, e);
        }
    }

    /** Writes a whole text file as UTF-8, and the folders above it. */
    public static void write(Path target, String text, Path... inputs) {
        try {
            Files.createDirectories(
                    Objects.requireNonNull(target.toAbsolutePath().getParent()));
            try (OutputFile file = create(target, inputs)) {
                file.commit(text);
            }
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + target, e);
        }
    }

    /** Makes a folder, and those above it. */
    public static void createFolder(Path folder) {
        try {
            Files.createDirectories(folder);
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + folder, e);
        }
    }

    /** Deletes a file if it is there. */
    public static void delete(Path file) {
        try {
            Files.deleteIfExists(file);
        } catch (IOException e) {
            throw new HeaptapeException("cannot delete " + file, e);
        }
    }

    public Path target() {
        return target;
    }

    public OutputStream stream() {
        return stream;
    }

    /** Writes text as UTF-8, and commits. */
    public void commit(String text) {
        try {
            stream.write(text.getBytes(UTF_8));
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + target, e);
        }
        commit();
    }

    public void commit() {
        try {
            stream.close();
            if (!written.equals(destination)) {
                Files.move(written, destination, StandardCopyOption.ATOMIC_MOVE);
            }
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + target, e);
        }
    }

    /** Discards the file unless it was committed. */
    @Override
    public void close() {
        try {
            stream.close();
        } catch (IOException e) {
            // Only data that is being discarded can be left to flush: commit reports its own failure.
        }
        if (!written.equals(destination)) {
            delete(written);
        }
    }
}
