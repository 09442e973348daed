package io.heaptape.record.journal;

import io.heaptape.internal.files.FilePaths;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The names of the tapes of one recording: {@code game.tape}, then {@code game.2.tape} and so on. */
public final class TapeNames {
    private TapeNames() {}

    /** The n-th name, from 1. */
    public static Path nth(Path first, int n) {
        String name = FilePaths.name(first);
        int dot = name.lastIndexOf('.') > 0 ? name.lastIndexOf('.') : name.length();
        return n == 1 ? first : first.resolveSibling(name.substring(0, dot) + "." + n + name.substring(dot));
    }

    /** Creates an empty file under the first name that is free, which no other process can then take. */
    public static Path claim(Path first) throws IOException {
        for (int n = 1; ; n++) {
            try {
                return Files.createFile(nth(first, n));
            } catch (FileAlreadyExistsException e) {
                // Another process has it, or an earlier run.
            }
        }
    }
}
