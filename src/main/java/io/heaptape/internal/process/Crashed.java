package io.heaptape.internal.process;

/** A process is gone, and it can be asked nothing more. The message says how it ended. */
public final class Crashed extends RuntimeException {
    /** What the message has if it was stopped for not answering. */
    public static final String SILENT = "was silent";

    private static final long serialVersionUID = 1;

    public Crashed(String message) {
        super(message);
    }
}
