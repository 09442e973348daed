package io.heaptape.trace;

import io.heaptape.HeaptapeException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The events of a trace, one at a time. Unreadable input is a {@link HeaptapeException}. */
public interface TraceReader extends AutoCloseable {

    /** The next event, or null at the end. */
    @Nullable
    Event next();

    /** The thread of the event last returned, or 0 if it is not known. */
    long thread();

    /** The time of the event last returned, in microseconds since recording began. */
    long micros();

    /** Whether the event last returned is the last of what the reader holds in memory. */
    default boolean endsChunk() {
        return false;
    }

    /** Where the file stops short of its end marker, if it does. Known once {@link #next} has returned null. */
    OptionalLong cutShortAt();

    /** How the trace ends. Known once {@link #next} has returned null. */
    Ending ending();

    /** How many events were passed over because only a newer release knows them. */
    long unknownEvents();

    @Override
    void close();
}
