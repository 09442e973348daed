package io.heaptape.replay.measure;

import io.heaptape.replay.check.Layout;
import io.heaptape.replay.findings.Findings;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.ReadAhead;
import io.heaptape.trace.TraceReader;

/** Where a replay stands, for observers to read. */
public final class Progress {
    private final Layout layout;
    private final TraceReader reader;
    private final Findings warnings = new Findings(this::event);
    private final DividedBuffers divided;
    private ReadAhead.Batch batch = new ReadAhead.Batch();
    private int inBatch;
    private long event;
    private long frames;

    public Progress(Layout layout, TraceReader reader, Observers observers) {
        this.divided = new DividedBuffers(observers, warnings);
        this.layout = layout;
        this.reader = reader;
    }

    /** Moves on to the next event, which is at an index of a batch, and returns it. */
    public Event advance(ReadAhead.Batch to, int index) {
        batch = to;
        inBatch = index;
        event++;
        return to.events.get(index);
    }

    public void endFrame() {
        frames++;
    }

    /** The thread of the present event, or 0. */
    public long thread() {
        return batch.thread(inBatch);
    }

    public long micros() {
        return batch.micros(inBatch);
    }

    public Layout layout() {
        return layout;
    }

    public Findings warnings() {
        return warnings;
    }

    public DividedBuffers divided() {
        return divided;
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
