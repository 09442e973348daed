package io.heaptape.replay;

/** An event that cannot be replayed. The replayer adds the trace's name and the event's number. */
final class BadEventException extends RuntimeException {
    private static final long serialVersionUID = 1;

    BadEventException(String message) {
        super(message);
    }
}
