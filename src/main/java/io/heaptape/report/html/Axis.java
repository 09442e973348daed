package io.heaptape.report.html;

import io.heaptape.internal.Words;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The points at which a run is drawn, each with its event, frame and time. Most are evenly spaced by the trace's clock,
 * and the rest by its events, so that both a long wait and a burst of loading have their share.
 */
final class Axis extends ProgressObserver {
    /** Beyond the first few, marks are thinned to about so many. */
    private static final int MARKS = 200;

    private final boolean timed;
    private final long clockStride;
    private final long eventStride;
    private final Set<Long> moments;
    private final long allEvents;
    private final int exactMarks;
    private final List<Runnable> samplers = new ArrayList<>();
    private final List<Long> events = new ArrayList<>();
    private final List<Long> frames = new ArrayList<>();
    private final List<Long> times = new ArrayList<>();
    private final List<List<Object>> marks = new ArrayList<>();
    private long lastMark;
    private long micros;

    /** About so many points, and one after each of some events and after the first few marks. */
    Axis(Result result, int points, Set<Long> moments) {
        this.timed = result.micros() > 0;
        long clock = timed ? result.micros() : result.get(Metric.FRAMES);
        int byEvents = clock == 0 ? points : points / 4;
        this.eventStride = result.get(Metric.EVENTS) <= points ? 1 : result.get(Metric.EVENTS) / byEvents + 1;
        this.clockStride = clock / Math.max(1, points - byEvents) + 1;
        this.allEvents = result.get(Metric.EVENTS);
        this.moments = moments;
        this.exactMarks = points / 4;
    }

    /** Has something run at each point. */
    void sample(Runnable sampler) {
        samplers.add(sampler);
    }

    /** A point comes before the event that starts a new stretch, so that it holds what stayed through a wait. */
    @Override
    public void read(Event next) {
        long event = now().event() - 1;
        long before = timed ? micros : now().frames();
        long after = timed ? Math.max(micros, now().micros()) : before + (next.op() == Op.FRAME ? 1 : 0);
        if (event == 0) {
            micros = now().micros();
            add(0);
        } else if (after / clockStride > before / clockStride) {
            addOnce(event);
            if (timed && after - before > clockStride) {
                // The previous point holds its interval's maximum. Add another, so that this is not drawn across the
                // idle time.
                add(event);
            }
        }
        micros = Math.max(micros, now().micros());
    }

    @Override
    public void played(Event last) {
        long event = now().event();
        boolean marked = last.op() == Op.MARK && (marks.size() < exactMarks || event - lastMark > allEvents / MARKS);
        if (marked) {
            lastMark = event;
            marks.add(List.of(event, Words.printable(Words.shorten(((Event.Note) last).text(), 60))));
        }
        if (event % eventStride == 0 || moments.contains(event) || (marked && marks.size() <= exactMarks)) {
            add(event);
        }
    }

    @Override
    public void end() {
        addOnce(now().event());
    }

    private void addOnce(long event) {
        if (events.isEmpty() || events.get(events.size() - 1) != event) {
            add(event);
        }
    }

    private void add(long event) {
        events.add(event);
        frames.add(now().frames());
        times.add(micros);
        samplers.forEach(Runnable::run);
    }

    /** How many points there are so far, which is the index of the next. */
    int size() {
        return events.size();
    }

    /** The index of the first point at or after an event, though it may be yet to come. */
    int pointAfter(long event) {
        int found = Collections.binarySearch(events, event, (point, sought) -> point < sought ? -1 : 1);
        return -found - 1;
    }

    Map<String, Object> data() {
        return new TreeMap<>(Map.of("events", events, "frames", frames, "micros", times, "marks", marks));
    }
}
