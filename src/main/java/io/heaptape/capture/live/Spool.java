package io.heaptape.capture.live;

import io.heaptape.capture.ScratchFolder;
import io.heaptape.internal.files.FilePaths;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A folder that the layer writes streams in. */
final class Spool implements AutoCloseable {
    private static final Pattern STREAM = Pattern.compile("\\d++(\\.\\d++)?");

    final Path folder;
    private final ScratchFolder scratch;
    private final Set<String> seen = new HashSet<>();

    Spool(Path parent) throws IOException {
        scratch = new ScratchFolder(parent);
        folder = scratch.path;
    }

    private static Stream<String> names(Path folder) {
        return Stream.ofNullable(folder.toFile().list()).flatMap(Stream::of);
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

    /**
     * Removes a stream and its segments. A layer that still writes it stops at its next segment. On Windows, what that has
     * mapped stays until a later recorder clears up.
     */
    void remove(Path stream) {
        String own = FilePaths.name(stream);
        if (stream.toFile().delete()) {
            seen.remove(own);
        }
        names(folder)
                .filter(name -> name.startsWith(own + "-"))
                .forEach(name -> new File(folder.toFile(), name).delete());
    }

    @Override
    public void close() {
        scratch.close();
    }
}
