package io.heaptape.explain;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Words;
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
    private static final int LISTED = 20;

    private final String moment;
    private final Set<String> marks = new LinkedHashSet<>();
    private long marked;
    private long mostLive;
    private long fullest;

    Landmarks(String moment) {
        this.moment = moment;
    }

    @Override
    public void read(Event event) {
        after(now().event() - 1);
        if (event instanceof Event.Note note && note.op() == Op.MARK) {
            if (marked == 0 && note.text().equals(moment)) {
                marked = now().event();
            }
            if (marks.size() < LISTED) {
                marks.add(note.text());
            }
        }
    }

    @Override
    public void end() {
        after(now().event());
    }

    private void after(long event) {
        if (now().layout().total().live() > mostLive) {
            mostLive = now().layout().total().live();
            fullest = event;
        }
    }

    /** The first event after which most bytes were live. */
    long fullest() {
        return fullest;
    }

    /** The moment's event, given that of the peak. A mark that is named as a number wins over the event of that number. */
    long event(Result result, long peak) {
        long last = result.get(Metric.EVENTS);
        String word = Words.fold(moment);
        if (word.equals(PEAK) || word.equals("end")) {
            return word.equals(PEAK) ? peak : last;
        } else if (marked > 0) {
            return marked;
        } else if (!moment.matches("\\d+")) {
            throw new HeaptapeException(
                    result.trace(),
                    marks.isEmpty()
                            ? "has no marks, so --at takes peak, end or the number of an event, not "
                                    + Words.quote(moment)
                            : "--at: "
                                    + Words.unknown(
                                            "mark",
                                            moment,
                                            marks.stream()
                                                    .map(mark -> Words.shorten(mark, 60))
                                                    .toList()));
        } else if (new BigInteger(moment).compareTo(BigInteger.valueOf(last)) > 0) {
            throw new HeaptapeException(
                    result.trace(), "has " + Words.count(last, "event") + ", so --at cannot be " + moment);
        }
        return Long.parseLong(moment);
    }
}
