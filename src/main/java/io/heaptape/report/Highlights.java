package io.heaptape.report;

import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.measure.ProgressObserver;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The lists of a report: the largest allocations, and those that are live at the end, by name. */
final class Highlights extends ProgressObserver {
    private static final int LISTED = 20;

    private final PriorityQueue<LiveAllocation> largest = new PriorityQueue<>(Comparator.<LiveAllocation>comparingLong(
                    allocation -> allocation.request().size())
            .thenComparingLong(allocation -> -allocation.born()));

    private List<List<Object>> leaks = List.of();

    @Override
    public void placed(LiveAllocation allocation) {
        if (largest.size() < LISTED
                || allocation.request().size() > largest.element().request().size()) {
            largest.add(allocation);
        }
        if (largest.size() > LISTED) {
            largest.remove();
        }
    }

    @Override
    public void end() {
        Map<String, LongSummaryStatistics> byName = now().layout().blocks().stream()
                .flatMap(block -> block.allocations().stream())
                .collect(Collectors.groupingBy(
                        Highlights::label,
                        TreeMap::new,
                        Collectors.summarizingLong(
                                allocation -> allocation.request().size())));
        leaks = byName.entrySet().stream()
                .sorted(Comparator.comparingLong(entry -> -entry.getValue().getSum()))
                .limit(LISTED)
                .map(entry -> List.<Object>of(
                        entry.getKey(),
                        entry.getValue().getCount(),
                        entry.getValue().getSum()))
                .toList();
    }

    private static String label(LiveAllocation allocation) {
        String site = allocation.request().site();
        return (allocation.name().isEmpty()
                        ? "unnamed " + Words.of(allocation.request().kind())
                        : Words.quote(allocation.name()))
                + (site.isEmpty() ? "" : " at " + Words.quote(site));
    }

    Map<String, Object> data() {
        List<List<Object>> top = largest.stream()
                .sorted(largest.comparator().reversed())
                .map(allocation -> List.<Object>of(
                        allocation.born(),
                        "#" + allocation.id() + " " + label(allocation),
                        allocation.request().size()))
                .toList();
        return new TreeMap<>(
                Map.of("largest", top, "leaks", leaks, "running", now().ending().running()));
    }
}
