package io.heaptape.importer;

import io.heaptape.internal.TextInput;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Reads one text format as a trace. */
public interface Importer {
    /**
     * What an importer knows only once it has read the whole input.
     *
     * @param hindsight corrects each event as the temporary tape is read back
     * @param gapsIfFinal the trace's gaps if the tape already has its final header and events, and otherwise null
     */
    record Summary(
            Header header,
            Ending ending,
            UnaryOperator<Event> hindsight,
            @Nullable List<String> gapsIfFinal) {
        public Summary(Header header, Ending ending, UnaryOperator<Event> hindsight) {
            this(header, ending, hindsight, null);
        }

        public Summary(Header header, Ending ending) {
            this(header, ending, UnaryOperator.identity());
        }
    }

    /** The format's name, for errors. */
    String format();

    /** Whether text that starts like this is in the format. */
    boolean recognises(String start);

    /** Writes the events of the input, without finishing the writer. */
    Summary read(TextInput input, TraceWriter events);
}
