package io.heaptape.replay.run;

import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Progress;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Writes a run, with its own placements and device calls, as a trace. */
public final class RunRecorder implements Observer {
    private final Function<Header, TraceWriter> writers;
    private @Nullable TraceWriter writer;
    private @Nullable Progress progress;

    public RunRecorder(Function<Header, TraceWriter> writers) {
        this.writers = writers;
    }

    @Override
    public void begin(Header header, Progress run) {
        writer = writers.apply(header);
        progress = run;
    }

    @Override
    public void ran(Event event) {
        Progress now = Objects.requireNonNull(progress);
        Objects.requireNonNull(writer).write(event, now.thread(), now.micros());
    }

    @Override
    public void end() {
        Objects.requireNonNull(writer).finish(Objects.requireNonNull(progress).ending());
    }
}
