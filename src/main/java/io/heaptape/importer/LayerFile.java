package io.heaptape.importer;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.layer.LayerStream;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.TraceWriter;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Imports a file that the layer wrote. The trace is of the first GPU to allocate memory. */
final class LayerFile implements LayerStream.Outputs {
    private final TraceWriter events;
    private @Nullable Header header;
    private Ending ending = Ending.PLAIN;

    private LayerFile(TraceWriter events) {
        this.events = events;
    }

    /** Writes the events, without finishing the writer. */
    static Importer.Summary read(String name, InputStream in, TraceWriter events) throws IOException {
        LayerFile file = new LayerFile(events);
        LayerStream.read(name, in, file);
        if (file.header == null) {
            throw new HeaptapeException(
                    name,
                    "is from Heaptape's layer, and its process allocated no memory; another process may have the next name, which ends in .2");
        }
        return new Importer.Summary(file.header, file.ending);
    }

    @Override
    public TraceWriter begin(Header begun, boolean ofJvm) {
        boolean first = header == null;
        if (first) {
            header = begun;
        } else {
            events.write(new Event.Note(Op.GAP, "memory on a second GPU is left out"));
        }
        return new TraceWriter() {
            @Override
            public void write(Event event, long thread, long micros) {
                if (first) {
                    events.write(event, thread, micros);
                }
            }

            @Override
            public void finish(Ending end) {
                ending = first ? end : ending;
            }
        };
    }
}
