package io.heaptape.explain;

import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;

/**
 * How long a trace is, which some observers must know from its start. Reading it takes a fraction of a replay.
 *
 * @param endOfPlay the last event before teardown
 */
record Outline(long frames, long destroys, long endOfPlay) {
    static Outline of(Trace trace) {
        long events = 0;
        long frames = 0;
        long destroys = 0;
        long endOfPlay = 0;
        try (TraceReader reader = trace.open()) {
            for (Event event = reader.next(); event != null; event = reader.next()) {
                Op op = event.op();
                events++;
                frames += op == Op.FRAME ? 1 : 0;
                destroys += op == Op.DESTROY ? 1 : 0;
                endOfPlay = isPlay(op, frames) ? events : endOfPlay;
            }
        }
        return new Outline(frames, destroys, endOfPlay);
    }

    /** Play ends with the last frame, or with none, the last allocation. What follows is teardown. */
    static boolean isPlay(Op op, long frames) {
        return op == Op.FRAME || (op == Op.ALLOCATE && frames == 0);
    }
}
