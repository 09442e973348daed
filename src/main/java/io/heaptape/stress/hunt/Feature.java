package io.heaptape.stress.hunt;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.explore.shrink.Rewrites;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A feature of stress workloads that an allocator need not support. {@code --without} takes the written names, which
 * are stable.
 */
public enum Feature {
    UNKNOWN,
    LINEAR_IMAGES,
    IMAGES,
    DEDICATED,
    UPPER,
    FLAGS,
    TYPE_BITS,
    ALIGNMENTS,
    HUGE,
    NESTED_MAPS,
    MAPS,
    REFUSALS,
    COUNT_LIMIT;

    private static final long PLAIN_ALIGNMENT = 256;
    private static final long NOT_HUGE = 4 * Sizes.MIB;
    private static final long LEAST_COUNT_LIMIT = 4096;

    /** The one of a written name. For an unknown name, it throws an {@link IllegalArgumentException} with a suggestion. */
    public static Feature named(String name) {
        return Words.choose("feature", name, List.of(values()), Words::of);
    }

    /** Takes this out of a trial. That changes nothing in one that lacks it. */
    Trial removeFrom(Trial trial) {
        List<Event> events = trial.events();
        return switch (this) {
            case UNKNOWN -> asBuffers(trial, kind -> kind == Kind.UNKNOWN);
            case LINEAR_IMAGES -> asBuffers(trial, kind -> kind == Kind.LINEAR_IMAGE);
            case IMAGES -> asBuffers(trial, kind -> true);
            case DEDICATED -> trial.withRequests(request -> request.dedicated(Request.Dedicated.NO));
            case UPPER -> trial.withRequests(request -> request.upper(false));
            case FLAGS ->
                trial.withRequests(request -> request.required(0).preferred(0).unwanted(0));
            case TYPE_BITS -> trial.withRequests(request -> request.typeBits(Request.ANY_TYPE));
            case ALIGNMENTS ->
                trial.with(Rewrites.withRequests(
                        events,
                        asking -> asking.request().toBuilder()
                                .alignment(Math.min(asking.request().alignment(), PLAIN_ALIGNMENT))
                                .build()));
            case HUGE -> trial.withSizesUpTo(NOT_HUGE);
            case NESTED_MAPS -> trial.with(withoutNestedMaps(events));
            case MAPS ->
                trial.with(events.stream()
                        .filter(event -> !(event instanceof Event.Access) && event.op() != Op.UNMAP)
                        .toList());
            case REFUSALS -> trial.refusing(0, 0).with(withinHalfOfEachHeap(events, trial.profile()));
            case COUNT_LIMIT -> trial.withCountLimitOfAtLeast(LEAST_COUNT_LIMIT);
        };
    }

    private static Trial asBuffers(Trial trial, Predicate<Kind> which) {
        return trial.with(Rewrites.withRequests(
                trial.events(),
                asking -> which.test(asking.request().kind())
                        ? asking.request().toBuilder().kind(Kind.BUFFER).build()
                        : asking.request()));
    }

    private static List<Event> withoutNestedMaps(List<Event> events) {
        Map<Long, Integer> depths = new HashMap<>();
        List<Event> kept = new ArrayList<>();
        for (Event event : events) {
            boolean nested = (event instanceof Event.Access map
                            && map.op() == Op.MAP
                            && depths.merge(map.id(), 1, Integer::sum) > 1)
                    || (event instanceof Event.Drop unmap
                            && unmap.op() == Op.UNMAP
                            && depths.merge(unmap.id(), -1, Integer::sum) > 0);
            if (!nested) {
                kept.add(event);
            }
        }
        return kept;
    }

    /** Makes a request tiny if it would bring what is live to over half of the heap that suits it best. */
    private static List<Event> withinHalfOfEachHeap(List<Event> events, DeviceProfile device) {
        record Share(int heap, long bytes) {}
        TypeSelection types = new TypeSelection(device);
        Map<Long, Share> live = new HashMap<>();
        Set<Event> tooLarge = new HashSet<>();
        for (Event event : events) {
            if (event instanceof Event.Allocate allocate) {
                int heap = device.types()
                        .get(Math.max(0, types.next(allocate.request(), 0)))
                        .heap();
                long taken = live.values().stream()
                        .filter(share -> share.heap == heap)
                        .mapToLong(Share::bytes)
                        .sum();
                long room = Math.min(
                        device.heaps().get(heap).size() / 2 - taken,
                        device.limits().maxMemoryAllocationSize());
                if (allocate.request().size() > Math.max(room, PLAIN_ALIGNMENT)) {
                    tooLarge.add(event);
                }
                live.put(
                        allocate.id(),
                        new Share(
                                heap,
                                tooLarge.contains(event)
                                        ? PLAIN_ALIGNMENT
                                        : allocate.request().size()));
            } else if (event instanceof Event.Alias alias && live.containsKey(alias.of())) {
                // In these workloads, an alias outlives the resource that it is in.
                live.put(alias.id(), live.remove(alias.of()));
            } else if (event instanceof Event.Drop drop && drop.op() == Op.DESTROY) {
                live.remove(drop.id());
            } else if (event instanceof Event.Release) {
                live.clear();
            }
        }
        return Rewrites.withRequests(
                events,
                asking -> Rewrites.atMost(
                        asking.request(), tooLarge.contains(asking) ? PLAIN_ALIGNMENT : Long.MAX_VALUE));
    }
}
