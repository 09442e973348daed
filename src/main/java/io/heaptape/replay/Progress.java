package io.heaptape.replay;

import io.heaptape.internal.Internal;
import io.heaptape.replay.check.Layout;
import io.heaptape.trace.Ending;

/** Where a replay stands, for observers to read. */
@Internal
public final class Progress {
    private final Layout layout;
    long event;
    long frames;
    long peakEvent;
    long thread;
    long micros;
    Ending ending = Ending.PLAIN;

    Progress(Layout layout) {
        this.layout = layout;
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
        return ending;
    }

    /** How many frames have ended. */
    public long frames() {
        return frames;
    }
}
