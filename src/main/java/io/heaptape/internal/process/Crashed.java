package io.heaptape.internal.process;

/** A process is gone, and it can be asked nothing more. The message says how it ended. */
public final class Crashed extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final boolean silent;
    private final String manner;

    public Crashed(String message) {
        this(message, false, "");
    }

    /**
     * A process that ended in a known way.
     *
     * @param silent whether it was stopped for not answering
     * @param manner what is the same each time that one bug ends it, such as {@code with SIGABRT at pool.c:41}
     */
    public Crashed(String message, boolean silent, String manner) {
        super(message);
        this.silent = silent;
        this.manner = manner;
    }

    public boolean silent() {
        return silent;
    }

    public String manner() {
        return manner;
    }

    /** A copy with some words put before the message. */
    public Crashed after(String words) {
        return new Crashed(words + getMessage(), silent, manner);
    }

    /** A copy whose manner also names the call in which the process ended. */
    public Crashed in(String call) {
        return new Crashed(String.valueOf(getMessage()), silent, ("in " + call + " " + manner).strip());
    }
}
