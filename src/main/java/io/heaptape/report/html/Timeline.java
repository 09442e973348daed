package io.heaptape.report.html;

import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.check.Usage;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Live and reserved bytes at the points of an axis. Each is the highest since the point before. */
final class Timeline extends ProgressObserver {
    private final Axis axis;
    private final List<Integer> heaps;
    /** Live and then reserved bytes: in total, and then for each heap. */
    private final long[] highest;

    private final List<List<Long>> series;
    /** The event of each stretch at which most bytes were live, which is where a click on it leads. */
    private final List<Long> fullest = new ArrayList<>();

    private long fullestEvent;

    Timeline(Result result, Axis axis) {
        this.axis = axis;
        this.heaps = result.usedHeaps();
        this.highest = new long[2 + 2 * heaps.size()];
        this.series = Stream.<List<Long>>generate(ArrayList::new)
                .limit(highest.length)
                .toList();
        axis.sample(this::addPoint);
    }

    /** A block can come and another go within one event, and the peak lies between. */
    @Override
    public void blockAdded(LiveBlock block) {
        look();
    }

    @Override
    public void placed(LiveAllocation allocation) {
        if (now().layout().total().live() > highest[0]) {
            fullestEvent = now().event();
        }
        look();
    }

    private void look() {
        for (int i = 0; i <= heaps.size(); i++) {
            Usage usage = i == 0 ? now().layout().total() : now().layout().heap(heaps.get(i - 1));
            highest[2 * i] = Math.max(highest[2 * i], usage.live());
            highest[2 * i + 1] = Math.max(highest[2 * i + 1], usage.reserved());
        }
    }

    private void addPoint() {
        look();
        for (int i = 0; i < highest.length; i++) {
            series.get(i).add(highest[i]);
        }
        fullest.add(fullestEvent);
        fullestEvent = 0;
        Arrays.fill(highest, 0);
    }

    /** A stretch in which nothing was placed has 0 as its fullest event. */
    Map<String, Object> data() {
        Map<String, Object> data = axis.data();
        data.putAll(Map.of("fullest", fullest, "heaps", heaps, "series", series));
        return data;
    }
}
