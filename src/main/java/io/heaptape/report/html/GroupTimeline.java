package io.heaptape.report.html;

import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.group.Kinship;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.report.GroupLists;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The live bytes of a run's largest groups, at evenly spaced events. An allocation is counted when it ends, and has its last name. */
final class GroupTimeline extends ProgressObserver {
    private static final int POINTS = 400;
    private static final int FOLLOWED = 2048;
    private static final int DRAWN = 8;

    /** How a group's bytes change from point to point. */
    private static final class Band {
        final long[] steps = new long[POINTS + 1];
        Kinship.@Nullable Names names;

        long[] bytes() {
            long[] sums = Arrays.copyOf(steps, POINTS);
            Arrays.parallelPrefix(sums, Long::sum);
            return sums;
        }

        long most() {
            return LongStream.of(bytes()).max().orElse(0);
        }
    }

    private final long events;
    private final long stride;
    private final Kinship kinship = new Kinship();
    private final Map<String, Band> bands = new LinkedHashMap<>();
    private final Band others = new Band();

    GroupTimeline(Result result) {
        events = Math.max(1, result.get(Metric.EVENTS));
        stride = (events + POINTS - 1) / POINTS;
    }

    @Override
    public void removed(LiveAllocation allocation) {
        count(allocation, point(now().event()));
    }

    @Override
    public void end() {
        now().layout().allocations().forEach(allocation -> count(allocation, POINTS));
    }

    /** The first point at or after an event. */
    private int point(long event) {
        return (int) ((event - 1) / stride);
    }

    private void count(LiveAllocation allocation, int end) {
        int start = point(allocation.born());
        if (start == end) {
            return;
        }
        if (bands.size() == FOLLOWED) {
            keep(FOLLOWED / 2);
        }
        Kinship.Names names = kinship.of(allocation);
        Band band = bands.computeIfAbsent(names.key(), unused -> new Band());
        band.names = band.names == null ? names : band.names.and(names);
        band.steps[start] += allocation.bytes();
        band.steps[end] -= allocation.bytes();
    }

    /** Keeps so many of the largest bands, in that order, and adds the rest to the others. */
    private void keep(int count) {
        List<Band> ranked = bands.values().stream()
                .map(band -> Map.entry(-band.most(), band))
                .sorted(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .toList();
        bands.clear();
        for (Band band : ranked) {
            if (bands.size() < count) {
                bands.put(Objects.requireNonNull(band.names).key(), band);
            } else {
                Arrays.setAll(others.steps, i -> others.steps[i] + band.steps[i]);
            }
        }
    }

    Map<String, Object> data() {
        keep(DRAWN);
        int points = point(events) + 1;
        List<Band> drawn = Stream.concat(
                        bands.values().stream(), Stream.of(others).filter(rest -> rest.most() > 0))
                .toList();
        return new TreeMap<>(Map.of(
                "ends",
                        LongStream.rangeClosed(1, points)
                                .map(i -> Math.min(events, i * stride))
                                .boxed()
                                .toList(),
                "names",
                        drawn.stream()
                                .map(band -> band.names == null ? "other groups" : GroupLists.shown(band.names.exact()))
                                .toList(),
                "bytes",
                        drawn.stream()
                                .map(band -> LongStream.of(band.bytes())
                                        .limit(points)
                                        .boxed()
                                        .toList())
                                .toList()));
    }
}
