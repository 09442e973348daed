package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Sets aside the file that a recording will replace, since recorders write straight to the first name that is free. */
final class EarlierOutput implements AutoCloseable {
    private final Path output;
    private final Path previous;

    EarlierOutput(Path output) {
        this.output = output;
        this.previous = output.resolveSibling(
                FilePaths.name(output) + "." + ProcessHandle.current().pid() + ".previous");
        if (Files.exists(output)) {
            move(output, previous);
        }
    }

    /** Drops the earlier output if there is a new one, and otherwise puts it back. */
    @Override
    public void close() {
        if (Files.exists(output)) {
            OutputFile.delete(previous);
        } else if (Files.exists(previous)) {
            move(previous, output);
        }
    }

    private static void move(Path from, Path to) {
        try {
            Files.move(from, to);
        } catch (IOException e) {
            throw new HeaptapeException("cannot move " + from, e);
        }
    }
}
