package io.heaptape.explore.shrink;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/** Changes to a trace that leave it valid. */
public final class Rewrites {
    private Rewrites() {}

    /** The events with other requests. Where an allocation gets smaller, its aliases and ranges are cut to fit. */
    public static List<Event> withRequests(List<Event> events, Function<Event.Asking, Request> change) {
        Map<Long, Long> cutTo = new HashMap<>();
        List<Event> changed = new ArrayList<>();
        for (Event event : events) {
            if (event instanceof Event.Select select) {
                changed.add(new Event.Select(change.apply(select), select.type()));
            } else if (event instanceof Event.Allocate allocate) {
                Request request = change.apply(allocate);
                note(cutTo, allocate.id(), allocate.request(), request);
                changed.add(new Event.Allocate(allocate.id(), request, allocate.outcome()));
            } else if (event instanceof Event.Alias alias) {
                long room = cutTo.getOrDefault(alias.of(), Long.MAX_VALUE);
                long offset = Math.min(alias.offset(), room - 1);
                Request request = atMost(change.apply(alias), room - offset);
                note(cutTo, alias.id(), alias.request(), request);
                changed.add(new Event.Alias(alias.id(), alias.of(), offset, request));
            } else if (event instanceof Event.Access access && cutTo.containsKey(access.id())) {
                long room = Objects.requireNonNull(cutTo.get(access.id()));
                long offset = access.offset() < room ? access.offset() : Math.floorMod(access.offset(), room);
                changed.add(new Event.Access(
                        access.op(),
                        access.id(),
                        offset,
                        Math.min(access.size(), room - Math.max(0, offset)),
                        access.failed()));
            } else {
                changed.add(event);
            }
        }
        return changed;
    }

    private static void note(Map<Long, Long> cutTo, long id, Request before, Request after) {
        cutTo.remove(id);
        if (after.size() < before.size()) {
            cutTo.put(id, after.size());
        }
    }

    /** A request that is no larger than a size. If it was, its create-info no longer describes it, and is left out. */
    public static Request atMost(Request request, long size) {
        return request.size() <= size
                ? request
                : request.toBuilder()
                        .size(size)
                        .createInfo(null)
                        .imageExtras(CreateInfo.ImageExtras.NONE)
                        .build();
    }

    /** Removes the allocations made in the first {@code count} events, with all their later events. */
    public static List<Event> after(List<Event> events, long count) {
        return TraceCuts.without(
                events,
                TraceCuts.allocations(events).stream()
                        .filter(part -> part.get(0) < count)
                        .toList());
    }

    /** Removes the allocations that the given events (numbered from 1) refer to, with all their other events. */
    public static List<Event> withoutAllocationsOf(List<Event> events, List<Long> numbers) {
        return TraceCuts.without(
                events,
                TraceCuts.allocations(events).stream()
                        .filter(part -> part.stream().anyMatch(index -> numbers.contains(index + 1L)))
                        .toList());
    }
}
