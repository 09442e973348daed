package io.heaptape.explain;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.Usage;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.math.BigInteger;
import java.util.LinkedHashSet;
import java.util.Set;

/** Finds, in a first run, the event that a user means by a moment. */
final class Landmarks extends ProgressObserver {
    static final String PEAK = "peak";
    private static final String FLOOR = "floor";
    private static final int LISTED = 20;

    /** The first event at which some figures were highest, where each breaks a tie of the one before. */
    private static final class Highest {
        private final long[] figures = new long[3];
        long event;

        void offer(long at, long first, long second, long third) {
            if (first != figures[0]
                    ? first > figures[0]
                    : second != figures[1] ? second > figures[1] : third > figures[2]) {
                figures[0] = first;
                figures[1] = second;
                figures[2] = third;
                event = at;
            }
        }
    }

    private final String moment;
    private final Set<String> marks = new LinkedHashSet<>();
    private final Highest fullest = new Highest();
    private final Highest mostReserved = new Highest();
    private final long after;
    private long endOfPlay;
    private long endOfPlayMicros;
    private long marked;
    private long destroys;

    Landmarks(String moment) {
        this(moment, 0);
    }

    /** A mark counts only after an event, so that a name can mean its next use. */
    Landmarks(String moment, long after) {
        this.after = after;
        this.moment = moment;
    }

    @Override
    public void played(Event event) {
        Usage total = now().layout().total();
        long images = now().divided().imageBytes();
        fullest.offer(now().event(), 0, total.live(), images);
        mostReserved.offer(now().event(), total.reserved(), total.live(), images);
        destroys += event.op() == Op.DESTROY ? 1 : 0;
        if (event.op() == Op.FRAME || (event.op() == Op.ALLOCATE && now().frames() == 0)) {
            endOfPlay = now().event();
            endOfPlayMicros = now().micros();
        }
        if (event instanceof Event.Note note && note.op() == Op.MARK) {
            if (marked == 0 && now().event() > after && note.text().equals(moment)) {
                marked = now().event();
            }
            if (marks.size() < LISTED) {
                marks.add(note.text());
            }
        }
    }

    /** The last frame, or with none, the last allocation. What follows is teardown. */
    long endOfPlay() {
        return endOfPlay;
    }

    long endOfPlayMicros() {
        return endOfPlayMicros;
    }

    /** The first event after which most bytes were live. */
    long fullest() {
        return fullest.event;
    }

    /** The peak of a run. Divided buffers are live all at once, so the images in them tell when it is fullest. */
    Moment peak(Result result, Spills spills) {
        return result.dividedBytes() > 0
                ? new Moment(result, mostReserved.event, false, spills)
                : new Moment(result, result.peakEvent(), true, spills);
    }

    long destroys() {
        return destroys;
    }

    /** The moment's event, given that of the peak. A mark wins over the floor, and over the event of a number. */
    long event(Result result, long peak) {
        long last = result.get(Metric.EVENTS);
        String word = Words.fold(moment);
        if (word.equals(PEAK) || word.equals("end")) {
            return word.equals(PEAK) ? peak : last;
        } else if (marked > 0) {
            return marked;
        } else if (word.equals(FLOOR)) {
            return fullest();
        } else if (marks.contains(moment)) {
            throw new HeaptapeException(result.trace(), "has no mark " + Words.quote(moment) + " after event " + after);
        } else if (!moment.matches("\\d+")) {
            throw new HeaptapeException(
                    result.trace(),
                    marks.isEmpty()
                            ? "has no marks, so a moment is peak, floor, end or the number of an event, not "
                                    + Words.quote(moment)
                            : Words.unknown(
                                    "mark",
                                    moment,
                                    marks.stream()
                                            .map(mark -> Words.shorten(mark, 60))
                                            .toList()));
        } else if (new BigInteger(moment).compareTo(BigInteger.valueOf(last)) > 0) {
            throw new HeaptapeException(
                    result.trace(), "has " + Words.count(last, "event") + ", so a moment cannot be " + moment);
        }
        return Long.parseLong(moment);
    }
}
