package io.heaptape.report.html;

import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.check.Usage;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Progress;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Live and reserved bytes over a run, in a bounded number of points. Each is the highest of its stretch of events. */
final class Timeline extends ProgressObserver {
    private static final int MARKS = 200;

    private final long stride;
    private final List<Integer> heaps;
    private final long[] ends;
    private final long[] frames;
    /** The event of each stretch at which most bytes were live, which is where a click on it leads. */
    private final long[] fullest;
    /** Live and then reserved bytes: in total, and then for each heap. */
    private final long[][] series;

    private final List<List<Object>> marks = new ArrayList<>();

    Timeline(Result result, int points) {
        long events = Math.max(1, result.get(Metric.EVENTS));
        stride = (events + points - 1) / points;
        heaps = result.usedHeaps();
        ends = LongStream.rangeClosed(1, (events + stride - 1) / stride)
                .map(i -> Math.min(events, i * stride))
                .toArray();
        frames = new long[ends.length];
        fullest = ends.clone();
        series = new long[2 + 2 * heaps.size()][ends.length];
    }

    @Override
    public void played(Event event) {
        long number = now().event();
        sample(number);
        if (event instanceof Event.Note note && note.op() == Op.MARK && marks.size() < MARKS) {
            marks.add(List.of(number, Words.quote(note.text())));
        }
    }

    /** A block can come and another go within one event, and the peak lies between. */
    @Override
    public void blockAdded(LiveBlock block) {
        sample(now().event());
    }

    @Override
    public void placed(LiveAllocation allocation) {
        sample(now().event());
    }

    private void sample(long event) {
        Progress now = now();
        int point = (int) Math.min(Math.max(0, event - 1) / stride, ends.length - 1L);
        frames[point] = now.frames();
        if (now.layout().total().live() > series[0][point]) {
            fullest[point] = event;
        }
        for (int i = 0; i <= heaps.size(); i++) {
            Usage usage = i == 0 ? now.layout().total() : now.layout().heap(heaps.get(i - 1));
            series[2 * i][point] = Math.max(series[2 * i][point], usage.live());
            series[2 * i + 1][point] = Math.max(series[2 * i + 1][point], usage.reserved());
        }
    }

    Map<String, Object> data() {
        return new TreeMap<>(Map.of(
                "ends",
                list(ends),
                "frames",
                list(frames),
                "fullest",
                list(fullest),
                "heaps",
                heaps,
                "marks",
                marks,
                "series",
                Stream.of(series).map(Timeline::list).toList()));
    }

    private static List<Long> list(long[] values) {
        return Arrays.stream(values).boxed().toList();
    }
}
