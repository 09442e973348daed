package io.heaptape.replay.measure;

import io.heaptape.replay.check.Layout;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.group.Group;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import java.util.List;

/** Watches a replay. It hears nothing of the allocator's shutdown. */
public interface Observer extends Layout.Listener {
    /** Called first, with the header that a trace of this run would have. */
    default void begin(Header header, Progress progress) {}

    /** An event of the trace, before it is replayed. */
    default void read(Event event) {}

    /** The same event, once it has been replayed. */
    default void played(Event event) {}

    /** An event of this run: a call to the allocator with its outcome here, or a call to the device. */
    default void ran(Event event) {}

    /**
     * The program has been granted memory, whether or not this run found room for it. An image in a {@linkplain
     * DividedBuffers divided buffer} counts, and so does the buffer.
     */
    default void claimed(Claim claim) {}

    /** The program has released memory that was reported to {@link #claimed}. */
    default void unclaimed(Claim claim) {}

    /** Reserved bytes are at their highest so far and, for that many, so are live bytes. */
    default void peak() {}

    default void end() {}

    /** Called last, with the groups that leaked, largest first. */
    default void leaked(List<Group> leaks) {}
}
