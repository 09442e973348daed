package io.heaptape.replay.measure;

import io.heaptape.replay.check.Layout;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.TraceReader;
import org.jspecify.annotations.Nullable;

/** Where a replay stands, for observers to read. */
public final class Progress {
    private final Layout layout;
    private final TraceReader reader;
    private long event;
    private long frames;

    public Progress(Layout layout, TraceReader reader) {
        this.layout = layout;
        this.reader = reader;
    }

    /** Moves on to the next event, and returns it; or null at the end. */
    public @Nullable Event next() {
        Event next = reader.next();
        event += next == null ? 0 : 1;
        return next;
    }

    public void endFrame() {
        frames++;
    }

    /** The thread of the present event, or 0. */
    public long thread() {
        return reader.thread();
    }

    public long micros() {
        return reader.micros();
    }

    public Layout layout() {
        return layout;
    }

    /** The number of the event being replayed, from 1. */
    public long event() {
        return event;
    }

    /** How the trace ends, once it has. */
    public Ending ending() {
        return reader.ending();
    }

    /** How many frames have ended. */
    public long frames() {
        return frames;
    }
}
