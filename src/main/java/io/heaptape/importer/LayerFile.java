package io.heaptape.importer;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.layer.LayerCalls;
import io.heaptape.importer.layer.LayerStream;
import io.heaptape.importer.layer.Symbolizer;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.record.intent.MappedIds;
import io.heaptape.record.raw.Gaps;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.TraceWriter;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Imports a file that the layer wrote, as a tape of the first GPU to allocate memory.
 *
 * <p>A request's intent depends on whether it will be mapped, which a program nearly always does at once or never. So
 * events wait a little before they are written, and the tape is final unless a map comes later or binds overlap.
 */
final class LayerFile implements LayerCalls.Output {
    private static final int WAITING = 1 << 12;

    private final Header header;
    private final TraceWriter tape;
    private final MappedIds mapped = new MappedIds();
    private final List<String> gaps = new ArrayList<>();
    private final Event[] events = new Event[WAITING];
    private final long[] threads = new long[WAITING];
    private final long[] times = new long[WAITING];
    private long taken;
    private long written;
    private long lastWrittenId;
    private boolean mappedLate;
    private Importer.@Nullable Summary summary;

    private LayerFile(Header header, TraceWriter tape) {
        this.header = header;
        this.tape = tape;
    }

    /** Writes the whole tape. */
    static Importer.Summary read(String name, InputStream in, Function<Header, TraceWriter> tapes) throws IOException {
        List<LayerFile> first = new ArrayList<>();
        // A trace is data, so the programs that this one names are not opened for their symbols.
        LayerStream.read(name, in, new LayerCalls(Symbolizer.NONE, (header, ofJvm) -> {
            if (first.isEmpty()) {
                first.add(new LayerFile(header, tapes.apply(header)));
                return first.get(0);
            }
            if (!first.get(0).gaps.contains(Gaps.SECOND_GPU)) {
                first.get(0).write(new Event.Note(Op.GAP, Gaps.SECOND_GPU), 0, 0);
            }
            return null;
        }));
        Importer.Summary summary = first.isEmpty() ? null : first.get(0).summary;
        if (summary == null) {
            throw new HeaptapeException(
                    name,
                    "is from Heaptape's layer, and its process allocated no memory; another process may have the next name, which ends in .2");
        }
        return summary;
    }

    @Override
    public void write(Event event, long thread, long micros) {
        if (event instanceof Event.Access access && access.op() == Op.MAP) {
            mappedLate |= access.id() <= lastWrittenId && !mapped.contains(access.id());
        } else if (event instanceof Event.Note note && note.op() == Op.GAP) {
            gaps.add(note.text());
        }
        mapped.note(event);
        if (taken - written == WAITING) {
            writeOldest();
        }
        int at = (int) (taken++ % WAITING);
        events[at] = event;
        threads[at] = thread;
        times[at] = micros;
    }

    private void writeOldest() {
        int at = (int) (written++ % WAITING);
        if (events[at] instanceof Event.Allocate allocate) {
            lastWrittenId = allocate.id();
        }
        tape.write(withIntent(events[at]), threads[at], times[at]);
    }

    private Event withIntent(Event event) {
        return IntentRule.apply(event, header.device(), mapped::contains);
    }

    @Override
    public void finish(Ending ending, boolean overlaps) {
        while (written < taken) {
            writeOldest();
        }
        tape.finish(ending);
        summary = new Importer.Summary(
                header.withRawBinds(overlaps),
                ending,
                event -> mappedLate ? withIntent(event) : event,
                mappedLate || overlaps || !ending.remarks().isEmpty() ? null : gaps);
    }
}
