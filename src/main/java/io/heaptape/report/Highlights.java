package io.heaptape.report;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.ProgressObserver;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.check.Usage;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The lists of a report: the largest allocations, the leaks by name, and why the first allocations failed. */
final class Highlights extends ProgressObserver {
    private static final int LISTED = 20;
    private static final int FAILURES = 10;

    private final PriorityQueue<LiveAllocation> largest = new PriorityQueue<>(Comparator.<LiveAllocation>comparingLong(
                    allocation -> allocation.request().size())
            .thenComparingLong(allocation -> -allocation.born()));
    private final List<List<Object>> failures = new ArrayList<>();
    private final DeviceProfile device;
    private List<List<Object>> leaks = List.of();

    Highlights(DeviceProfile device) {
        this.device = device;
    }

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
    public void ran(Event event) {
        if (event instanceof Event.Allocate allocate
                && allocate.outcome() instanceof Outcome.Failed failed
                && failures.size() < FAILURES) {
            failures.add(List.of(
                    now().event(),
                    LiveAllocation.describe(allocate.id(), allocate.request().name(), allocate.request()),
                    why(allocate.request(), failed.cause())));
        }
    }

    /** A failure for lack of room is fragmentation if the free bytes of the best type's heap would have been enough. */
    private String why(Request request, String cause) {
        int type = new TypeSelection(device).next(request, 0);
        if (type < 0 || !Set.of("heap-full", "pool-full", "count-limit").contains(cause)) {
            return cause;
        }
        int heap = device.types().get(type).heap();
        Layout layout = now().layout();
        Usage usage = layout.heap(heap);
        // Room in the heap that would have held the request was out of the allocator's reach, as under a budget.
        long room = device.heaps().get(heap).size() - usage.reserved();
        long free = usage.reserved() - usage.live() + (cause.equals("heap-full") && room < request.size() ? room : 0);
        long gap = layout.blocks().stream()
                .filter(block -> block.heap() == heap)
                .mapToLong(Highlights::largestGap)
                .max()
                .orElse(0);
        return (free >= request.size() ? "fragmented" : "full") + " (" + cause + "): heap " + heap + " has "
                + Sizes.format(usage.live()) + " live in " + Sizes.format(usage.reserved()) + " of blocks, "
                + Sizes.format(free) + " free, and no gap over " + Sizes.format(gap);
    }

    private static long largestGap(LiveBlock block) {
        long gap = 0;
        long end = 0;
        for (LiveAllocation allocation : block.allocations()) {
            gap = Math.max(gap, allocation.offset() - end);
            end = Math.max(end, allocation.offset() + allocation.request().size());
        }
        return Math.max(gap, block.block().size() - end);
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
        return new TreeMap<>(Map.of("largest", top, "leaks", leaks, "failures", failures));
    }
}
