package io.heaptape.replay;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import io.heaptape.trace.jsonl.JsonLinesWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A trace to read: a tape, or any file that {@code heaptape import} takes. Unreadable input is a {@link HeaptapeException}.
 *
 * <pre>{@code
 * try (TraceFile trace = TraceFile.open(Path.of("game.tape"))) {
 *     long frames = trace.events().filter(event -> event.op().equals("frame")).count();
 * }
 * }</pre>
 */
public final class TraceFile implements AutoCloseable {
    /**
     * An event, in the words of JSON Lines.
     *
     * @param op such as {@code allocate} or {@code block-free}
     * @param request that of a select, allocate or alias
     * @param values every key that {@code heaptape dump} would write. Numbers are {@link Long}s
     */
    public record Entry(String op, @Nullable Request request, Map<String, Object> values) {}

    private final Trace trace;
    private final List<TraceReader> readers = new CopyOnWriteArrayList<>();

    private TraceFile(Trace trace) {
        this.trace = trace;
    }

    public static TraceFile open(Path file) {
        return new TraceFile(Traces.open(file));
    }

    /** The keys of the header that are known, such as {@code program} and {@code allocator}, as in JSON Lines. */
    public Map<String, Object> header() {
        return JsonLinesWriter.values(trace.header());
    }

    /** The capture device, if the trace names one. */
    public Optional<DeviceProfile> device() {
        return Optional.ofNullable(trace.header().device());
    }

    /** The events from the first, read as they are asked for. Each call starts again. */
    public Stream<Entry> events() {
        TraceReader reader = trace.open();
        readers.add(reader);
        return Stream.iterate(next(reader), Objects::nonNull, unused -> next(reader));
    }

    private static @Nullable Entry next(TraceReader reader) {
        Event event = reader.next();
        if (event == null) {
            return null;
        }
        return new Entry(
                Words.of(event.op()),
                event instanceof Event.Asking asking ? asking.request() : null,
                JsonLinesWriter.values(event, reader.thread(), reader.micros()));
    }

    /** Ends every stream of events. */
    @Override
    public void close() {
        try (trace) {
            readers.forEach(TraceReader::close);
        }
    }
}
