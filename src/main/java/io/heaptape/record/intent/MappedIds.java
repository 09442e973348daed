package io.heaptape.record.intent;

import io.heaptape.record.raw.Tracker;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.BitSet;

/** Which allocations of a {@link Tracker}'s trace were ever mapped. Its ids count up from 1, so each takes a bit. */
public final class MappedIds {
    private final BitSet mapped = new BitSet();
    private int events;

    /** Takes the trace's next event, and returns it. */
    public Event note(Event event) {
        events += events < Integer.MAX_VALUE - 1 ? 1 : 0;
        if (event instanceof Event.Access access && access.op() == Op.MAP && isCounted(access.id())) {
            mapped.set((int) access.id());
        }
        return event;
    }

    private boolean isCounted(long id) {
        return id > 0 && id <= events;
    }

    /** An id that is out of the count's range is taken to be mapped. */
    public boolean contains(long id) {
        return !isCounted(id) || mapped.get((int) id);
    }
}
