package io.heaptape.importer.aliasing;

import io.heaptape.trace.Event;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import io.heaptape.trace.TraceWriter;

/**
 * Makes one allocation of the resources that a program bound over each other, whatever the order of its binds. That
 * takes hindsight, so the agent and the importer both write binds as they come, and this reads them afterwards.
 */
public final class Aliasing {
    private Aliasing() {}

    /** Whether any raw bind overlaps another that is live. If none does, the trace is right as it is. */
    public static boolean hasOverlaps(Trace trace) {
        LiveRanges live = new LiveRanges();
        boolean[] found = {false};
        RawBinds.read(
                trace,
                bind -> found[0] |= live.addOrTakeOverlapping(range(bind)) != null,
                bind -> live.remove(range(bind)));
        return found[0];
    }

    private static LiveRanges.Range range(RawBinds.Bind bind) {
        return new LiveRanges.Range(bind.place.block(), bind.place.offset(), bind.end(), bind.number);
    }

    /** As {@link Trace#copyTo}, with overlapping binds joined. */
    public static TraceReader join(Trace trace, TraceWriter writer) {
        try (AliasGroups groups = new AliasGroups();
                TraceReader reader = trace.open()) {
            long highestId = RawBinds.read(trace, groups::started, groups::ended);
            groups.join();
            AliasJoiner joiner = new AliasJoiner(
                    groups,
                    trace.header().device(),
                    highestId,
                    event -> writer.write(event, reader.thread(), reader.micros()));
            for (Event event = reader.next(); event != null; event = reader.next()) {
                joiner.take(event);
            }
            joiner.end();
            writer.finish(reader.ending());
            return reader;
        }
    }
}
