package io.heaptape.report.html;

import io.heaptape.explain.Moment;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.Purpose;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.report.GroupLists;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;

/** The lists of a report: the largest allocations, the pins at the peak, and the groups that are live at the end. */
final class Highlights extends ProgressObserver {
    private static final int LISTED = 20;

    private final PriorityQueue<LiveAllocation> largest = new PriorityQueue<>(Comparator.<LiveAllocation>comparingLong(
                    allocation -> allocation.request().size())
            .thenComparingLong(allocation -> -allocation.born()));

    private List<Group> atEnd = List.of();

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
        atEnd = Group.of(now().layout().allocations());
    }

    @Override
    public void leaked(List<Group> leaks) {
        atEnd = now().ending().running() ? atEnd : leaks;
    }

    private static List<List<Object>> rows(List<Group> groups) {
        return groups.stream()
                .limit(LISTED)
                .map(group -> List.<Object>of(GroupLists.shown(group.name()), group.count(), group.bytes()))
                .toList();
    }

    private static String label(LiveAllocation allocation) {
        String site = allocation.request().site();
        return (allocation.name().isEmpty() ? Purpose.of(allocation.request()) : Words.quote(allocation.name()))
                + (site.isEmpty() ? "" : " at " + Words.quote(site));
    }

    Map<String, Object> data(Moment peak) {
        List<List<Object>> top = largest.stream()
                .sorted(largest.comparator().reversed())
                .map(allocation -> List.<Object>of(
                        allocation.born(),
                        "#" + allocation.id() + " " + label(allocation),
                        allocation.request().size()))
                .toList();
        return new TreeMap<>(Map.of(
                "largest",
                top,
                "leaks",
                rows(atEnd),
                "leakCount",
                atEnd.stream().mapToLong(Group::count).sum(),
                "pins",
                peak.pins().stream()
                        .limit(LISTED)
                        .map(pin -> List.<Object>of(
                                pin.allocation().id(),
                                GroupLists.shown(pin.name()),
                                pin.allocation().bytes(),
                                pin.pinnedBytes()))
                        .toList(),
                "running",
                now().ending().running()));
    }
}
