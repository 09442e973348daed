package io.heaptape.allocator.base;

/** An allocator's process is gone, and it can be asked nothing more. The message says how it ended. */
public final class Crashed extends RuntimeException {
    /** What the message has if the allocator was stopped for not answering. */
    public static final String SILENT = "the allocator was silent";

    private static final long serialVersionUID = 1;

    public Crashed(String message) {
        super(message);
    }
}
