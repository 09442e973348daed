package io.heaptape.trace;

import io.heaptape.HeaptapeException;

/** Takes the events of a trace, one at a time. A failure to write is a {@link HeaptapeException}. */
public interface TraceWriter {
    void write(Event event, long thread, long micros);

    /** Writes an event whose thread and time are not known. */
    default void write(Event event) {
        write(event, 0, 0);
    }

    /** Ends the trace and flushes it. The stream stays open. */
    void finish(Ending ending);

    /** Ends the trace of a program that came to its end. */
    default void finish() {
        finish(Ending.PLAIN);
    }
}
