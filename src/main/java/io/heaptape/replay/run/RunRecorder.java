package io.heaptape.replay.run;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Progress;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Writes a run, with its own placements and device calls, as a trace. */
public final class RunRecorder implements Observer {
    private final AllocatorFactory allocator;
    private final Function<Header, TraceWriter> writers;
    /** What the allocator does as it starts. The header waits until after that, when a program has told its version. */
    private final List<Event> early = new ArrayList<>();

    private Header header = Header.EMPTY;
    private @Nullable TraceWriter writer;
    private @Nullable Progress progress;

    public RunRecorder(AllocatorFactory allocator, Function<Header, TraceWriter> writers) {
        this.allocator = allocator;
        this.writers = writers;
    }

    @Override
    public void begin(Header ofRun, Progress run) {
        header = ofRun;
        progress = run;
    }

    private TraceWriter writer() {
        if (writer == null) {
            writer = writers.apply(header.withAllocatorVersion(allocator.version()));
            early.forEach(writer::write);
        }
        return writer;
    }

    @Override
    public void ran(Event event) {
        Progress now = Objects.requireNonNull(progress);
        if (now.event() == 0) {
            early.add(event);
        } else {
            writer().write(event, now.thread(), now.micros());
        }
    }

    @Override
    public void end() {
        writer().finish(Objects.requireNonNull(progress).ending());
    }
}
