package io.heaptape.internal.files;

import io.heaptape.HeaptapeException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Files in the system's temporary folder, which go when the JVM ends if they have not been deleted by then. */
public final class TemporaryFiles {
    private TemporaryFiles() {}

    public static Path create(String suffix) {
        try {
            Path file = Files.createTempFile("heaptape-", suffix);
            file.toFile().deleteOnExit();
            return file;
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** The error for one that cannot be written. It names the folder, since that is what a user can change. */
    public static HeaptapeException failure(IOException e) {
        return new HeaptapeException("cannot write a temporary file in " + System.getProperty("java.io.tmpdir"), e);
    }
}
