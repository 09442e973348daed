package io.heaptape.explain.diff;

import io.heaptape.device.DeviceException;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A trace in which each request that failed as it was recorded is only a refused device allocation. A replay would try the
 * request, and a device without bounds would reserve what the program never had.
 */
public record WithoutFailedRequests(Trace trace) implements Trace {
    @Override
    public String name() {
        return trace.name();
    }

    @Override
    public Header header() {
        return trace.header();
    }

    @Override
    public TraceReader open() {
        TraceReader reader = trace.open();
        return new TraceReader() {
            @Override
            public @Nullable Event next() {
                Event event = reader.next();
                return event instanceof Event.Allocate allocate && allocate.outcome() instanceof Outcome.Failed
                        ? new Event.BlockAllocate(0, 0, allocate.request().size(), DeviceException.OUT_OF_DEVICE_MEMORY)
                        : event;
            }

            @Override
            public long thread() {
                return reader.thread();
            }

            @Override
            public long micros() {
                return reader.micros();
            }

            @Override
            public boolean endsChunk() {
                return reader.endsChunk();
            }

            @Override
            public OptionalLong cutShortAt() {
                return reader.cutShortAt();
            }

            @Override
            public Ending ending() {
                return reader.ending();
            }

            @Override
            public long unknownEvents() {
                return reader.unknownEvents();
            }

            @Override
            public void close() {
                reader.close();
            }
        };
    }
}
