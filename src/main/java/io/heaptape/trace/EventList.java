package io.heaptape.trace;

import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A trace that is held in memory, with no threads or times. */
public record EventList(String name, Header header, List<Event> events, Ending ending) implements Trace {
    public EventList(String name, Header header, List<Event> events) {
        this(name, header, events, Ending.PLAIN);
    }
    /** Reads a whole trace. */
    public static EventList of(Trace trace) {
        try (TraceReader reader = trace.open()) {
            return new EventList(
                    trace.name(),
                    trace.header(),
                    Stream.generate(reader::next).takeWhile(Objects::nonNull).toList());
        }
    }

    @Override
    public TraceReader open() {
        Iterator<Event> rest = events.iterator();
        return new TraceReader() {
            @Override
            public @Nullable Event next() {
                return rest.hasNext() ? rest.next() : null;
            }

            @Override
            public long thread() {
                return 0;
            }

            @Override
            public long micros() {
                return 0;
            }

            @Override
            public OptionalLong cutShortAt() {
                return OptionalLong.empty();
            }

            @Override
            public Ending ending() {
                return ending;
            }

            @Override
            public long unknownEvents() {
                return 0;
            }

            @Override
            public void close() {}
        };
    }
}
