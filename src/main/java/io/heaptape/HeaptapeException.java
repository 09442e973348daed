package io.heaptape;

import io.heaptape.internal.Words;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** A problem that the user can put right, such as unreadable input. The message is one line with the place and cause. */
public final class HeaptapeException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** A problem at a place, such as {@code suite.toml:3}. */
    public HeaptapeException(String place, String cause) {
        super(Words.printable(place + ": " + cause));
    }

    /** A file that could not be read or written. */
    public HeaptapeException(String place, IOException cause) {
        this(place, describe(cause));
        initCause(cause);
    }

    private static String describe(IOException e) {
        if (e instanceof NoSuchFileException) {
            return "no such file or folder";
        }
        if (e instanceof AccessDeniedException) {
            return "permission denied";
        }
        String reason = e instanceof FileSystemException f ? f.getReason() : e.getMessage();
        return reason == null ? e.getClass().getSimpleName() : reason;
    }
}
