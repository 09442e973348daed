package io.heaptape.capture.live;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.OutputFile;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A private folder for the layer to write streams in. A lock on a file there tells the layer that they are still read. */
final class Spool implements AutoCloseable {
    private static final String PREFIX = ".heaptape-spool-";
    private static final String LOCK = "recorder";
    private static final Pattern STREAM = Pattern.compile("\\d++(\\.\\d++)?");

    final Path folder;
    private final FileChannel lock;
    private final Set<String> seen = new HashSet<>();

    /** Makes one in a folder, and removes those that a killed recorder has left there. */
    Spool(Path parent) throws IOException {
        // Closing any descriptor of a file drops this process's lock on it, so its own spools are not even opened.
        String own = PREFIX + ProcessHandle.current().pid() + "-";
        names(parent)
                .filter(name -> name.startsWith(PREFIX) && !name.startsWith(own))
                .forEach(name -> removeIfStale(parent.resolve(name)));
        folder = Files.createTempDirectory(parent, own).toAbsolutePath();
        try {
            // It gets its name only once it is locked, so that no other recorder takes it for stale.
            Path unnamed = folder.resolve("locking");
            lock = FileChannel.open(unnamed, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
            lock.lock();
            Files.move(unnamed, folder.resolve(LOCK));
        } catch (IOException e) {
            FilePaths.deleteTree(folder);
            throw e;
        }
    }

    private static Stream<String> names(Path folder) {
        return Stream.ofNullable(folder.toFile().list()).flatMap(Stream::of);
    }

    private static void removeIfStale(Path folder) {
        try (FileChannel its = FileChannel.open(folder.resolve(LOCK), StandardOpenOption.WRITE)) {
            if (!Files.isSymbolicLink(folder) && its.tryLock() != null) {
                FilePaths.deleteTree(folder);
            }
        } catch (IOException | HeaptapeException e) {
            // It is another user's, or is just being made.
        }
    }

    /** The streams that have appeared since the last call, oldest first. */
    List<Path> newStreams() {
        return names(folder)
                .filter(name -> STREAM.matcher(name).matches() && seen.add(name))
                .map(name -> new File(folder.toFile(), name))
                .sorted(Comparator.comparingLong(File::lastModified))
                .map(File::toPath)
                .toList();
    }

    /** Removes a stream and its segments. A layer that still writes it stops at its next segment. */
    void remove(Path stream) {
        String own = FilePaths.name(stream);
        OutputFile.delete(stream);
        seen.remove(own);
        names(folder)
                .filter(name -> name.startsWith(own + "-"))
                .forEach(name -> OutputFile.delete(folder.resolve(name)));
    }

    @Override
    public void close() {
        try (lock) {
            // With this gone, no layer adds a segment.
            OutputFile.delete(folder.resolve(LOCK));
            FilePaths.deleteTree(folder);
        } catch (IOException | HeaptapeException e) {
            // A program that goes on has just put a file there, or the user has removed the folder.
        }
    }
}
