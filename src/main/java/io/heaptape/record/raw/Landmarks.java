package io.heaptape.record.raw;

import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** Writes the frames and gaps of one trace, of which a program may give the same sign more than once. Not thread-safe. */
public final class Landmarks {
    private final Consumer<Event> events;
    private final Set<String> gaps = new HashSet<>();
    private long presents;
    private long others;

    public Landmarks(Consumer<Event> events) {
        this.events = events;
    }

    /** Notes a present, or else the one other sign of a frame's end. Both for one frame count once. */
    public void frame(boolean present) {
        if (present ? ++presents > others : ++others > presents) {
            events.accept(new Event.Frame());
        }
    }

    /** Marks, the first time, something that the trace cannot hold. */
    public void gap(String what) {
        if (gaps.add(what)) {
            events.accept(new Event.Note(Op.GAP, what));
        }
    }
}
