package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.files.FilePaths;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A hidden, private folder of one recording. A lock on a file in it tells others, the layer too, that its recorder lives. */
public final class ScratchFolder implements AutoCloseable {
    private static final String PREFIX = ".heaptape-scratch-";
    private static final String LOCK = "recorder";

    /** Closing any descriptor of a file drops this process's lock on it, so its own folders are not even opened. */
    private static final String OWN =
            PREFIX + Long.toHexString(ThreadLocalRandom.current().nextLong()) + "-";

    public final Path path;
    private final FileChannel lock;

    /** Makes one in a folder, and removes those that a killed recorder has left there. */
    public ScratchFolder(Path parent) throws IOException {
        Stream.ofNullable(parent.toFile().list())
                .flatMap(Stream::of)
                .filter(name -> name.startsWith(PREFIX) && !name.startsWith(OWN))
                .forEach(name -> removeIfStale(parent.resolve(name)));
        path = Files.createTempDirectory(parent, OWN).toAbsolutePath();
        try {
            // The lock file gets its final name only once it is locked, so that no other recorder takes the folder for
            // stale.
            Path unnamed = path.resolve("locking");
            lock = FileChannel.open(unnamed, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
            lock.lock();
            Files.move(unnamed, path.resolve(LOCK));
        } catch (IOException e) {
            FilePaths.deleteTree(path);
            throw e;
        }
    }

    private static void removeIfStale(Path folder) {
        try {
            boolean stale;
            // Windows removes no folder that has an open file.
            try (FileChannel its = FileChannel.open(folder.resolve(LOCK), StandardOpenOption.WRITE)) {
                stale = !Files.isSymbolicLink(folder) && its.tryLock() != null;
            }
            if (stale) {
                delete(folder);
            }
        } catch (NoSuchFileException e) {
            // Windows keeps a folder whose files are gone while a program has one of them mapped.
            if (folder.toFile().lastModified() < System.currentTimeMillis() - TimeUnit.MINUTES.toMillis(1)) {
                folder.toFile().delete();
            }
        } catch (IOException | HeaptapeException e) {
            // It is another user's, or is just being made.
        }
    }

    /** The lock's file goes last, so that a folder which cannot be emptied is known as stale later. */
    private static void delete(Path folder) {
        Stream.ofNullable(folder.toFile().list())
                .flatMap(Stream::of)
                .filter(name -> !name.equals(LOCK))
                .forEach(name -> FilePaths.deleteTree(folder.resolve(name)));
        FilePaths.deleteTree(folder);
    }

    @Override
    public void close() {
        try {
            // With the lock gone, no layer adds a segment.
            lock.close();
            delete(path);
        } catch (IOException | HeaptapeException e) {
            // A program that goes on has just put a file there. The next recorder removes it.
        }
    }
}
