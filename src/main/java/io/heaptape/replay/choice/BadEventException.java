package io.heaptape.replay.choice;

/** An event that cannot be replayed. The replayer adds the trace's name and the event's number. */
public final class BadEventException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public BadEventException(String message) {
        super(message);
    }
}
