package io.heaptape.trace;

/** A trace that can be read any number of times, also at once. */
public interface Trace extends AutoCloseable {
    /** The name to show in results and errors. */
    String name();

    Header header();

    TraceReader open();

    /** Whether the trace says where its allocations were placed, going by the first that did not fail, or by its blocks if there is none. */
    default boolean hasPlacements() {
        boolean anyBlock = false;
        try (TraceReader reader = open()) {
            for (Event event = reader.next(); event != null; event = reader.next()) {
                anyBlock |= event instanceof Event.BlockAllocate;
                if (event instanceof Event.Allocate allocate && !(allocate.outcome() instanceof Outcome.Failed)) {
                    return allocate.outcome() != null;
                }
            }
            return anyBlock;
        }
    }

    /** Writes the whole trace, and returns the reader that did it, which is closed but can still tell its faults. */
    default TraceReader copyTo(TraceWriter writer) {
        try (TraceReader reader = open()) {
            for (Event event = reader.next(); event != null; event = reader.next()) {
                writer.write(event, reader.thread(), reader.micros());
            }
            writer.finish(reader.ending());
            return reader;
        }
    }

    /** Removes what was made to read the trace. */
    @Override
    default void close() {}
}
