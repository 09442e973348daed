package io.heaptape.replay.restate;

import com.carrotsearch.hppc.LongLongHashMap;
import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Progress;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.TraceWriter;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Writes a trace as it is restated for a run's device. The copy has no placements, since the engine's would not fit. */
public final class RestatedCopy implements Observer {
    private final Function<DeviceProfile, TraceWriter> writers;
    private final LongLongHashMap sizes = new LongLongHashMap();
    private @Nullable TraceWriter writer;
    private @Nullable Progress progress;
    private @Nullable Outcome refusal;

    public RestatedCopy(Function<DeviceProfile, TraceWriter> writers) {
        this.writers = writers;
    }

    @Override
    public void begin(Header header, Progress run) {
        writer = writers.apply(Objects.requireNonNull(header.device()));
        progress = run;
    }

    /** What has a request or a memory type is written as it ran, and the rest as it was read. */
    @Override
    public void read(Event event) {
        switch (event.op()) {
            case ALLOCATE ->
                refusal = ((Event.Allocate) event).outcome() instanceof Outcome.Failed failed ? failed : null;
            case MAP, FLUSH, INVALIDATE -> write(withinItsResource((Event.Access) event));
            case DESTROY -> {
                sizes.remove(((Event.Drop) event).id());
                write(event);
            }
            case RELEASE -> {
                if (((Event.Release) event).route().isEmpty()) {
                    sizes.clear();
                }
                write(event);
            }
            case ALIAS, UNMAP, FRAME, MARK, NAME, GAP, POOL_DESTROY -> write(event);
            default -> {}
        }
    }

    @Override
    public void ran(Event event) {
        if (event instanceof Event.Allocate allocate) {
            sizes.put(allocate.id(), allocate.request().size());
            write(new Event.Allocate(allocate.id(), allocate.request(), refusal));
        } else if (event instanceof Event.Select || event instanceof Event.PoolCreate) {
            write(event);
        }
    }

    /** A driver may want less for a resource than was recorded. */
    private Event withinItsResource(Event.Access access) {
        long size = sizes.getOrDefault(access.id(), Long.MAX_VALUE);
        long offset = Math.min(access.offset(), size - 1);
        return new Event.Access(
                access.op(),
                access.id(),
                offset,
                offset < 0 ? access.size() : Math.min(access.size(), size - offset),
                access.failed());
    }

    private void write(Event event) {
        Progress now = Objects.requireNonNull(progress);
        Objects.requireNonNull(writer).write(event, now.thread(), now.micros());
    }

    @Override
    public void end() {
        Objects.requireNonNull(writer).finish(Objects.requireNonNull(progress).ending());
    }
}
