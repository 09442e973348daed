package io.heaptape.explore.shrink;

import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The ways to take events out of a trace that leave it valid. Each part is the positions of some events. */
final class TraceCuts {
    private TraceCuts() {}

    /** Each allocation, with all that is done to it and its aliases; and then all events of no allocation together. */
    static List<List<Integer>> allocations(List<Event> events) {
        List<List<Integer>> parts = new ArrayList<>();
        List<Integer> idle = new ArrayList<>();
        Map<Long, List<Integer>> byId = new HashMap<>();
        for (int i = 0; i < events.size(); i++) {
            Event event = events.get(i);
            if (event instanceof Event.Allocate allocate) {
                parts.add(new ArrayList<>());
                byId.put(allocate.id(), parts.get(parts.size() - 1));
            } else if (event instanceof Event.Alias alias) {
                byId.put(alias.id(), byId.getOrDefault(alias.of(), idle));
            }
            Long id = idOf(event);
            if (id != null) {
                byId.getOrDefault(id, idle).add(i);
            } else if (event instanceof Event.Frame || event instanceof Event.Note || event instanceof Event.Select) {
                idle.add(i);
            }
        }
        if (!idle.isEmpty()) {
            parts.add(idle);
        }
        return parts;
    }

    /** Each event by itself, but for allocations, and blocks that other events name. */
    static List<List<Integer>> singles(List<Event> events) {
        Set<Long> used =
                events.stream().map(TraceCuts::blockOf).filter(Objects::nonNull).collect(Collectors.toSet());
        return IntStream.range(0, events.size())
                .filter(i -> !(events.get(i) instanceof Event.Allocate)
                        && !(events.get(i) instanceof Event.BlockAllocate block && used.contains(block.block())))
                .mapToObj(List::of)
                .toList();
    }

    /** The events that are in none of some parts. */
    static List<Event> without(List<Event> events, List<List<Integer>> parts) {
        BitSet gone = new BitSet();
        parts.forEach(part -> part.forEach(gone::set));
        return IntStream.range(0, events.size())
                .filter(i -> !gone.get(i))
                .mapToObj(events::get)
                .toList();
    }

    static boolean isOfBlock(Event event) {
        return event instanceof Event.Misbind
                || event instanceof Event.BlockAllocate
                || event instanceof Event.BlockCall
                || event instanceof Event.BlockSync;
    }

    private static @Nullable Long idOf(Event event) {
        return switch (event.op()) {
            case ALLOCATE -> ((Event.Allocate) event).id();
            case ALIAS -> ((Event.Alias) event).id();
            case MAP, FLUSH, INVALIDATE -> ((Event.Access) event).id();
            case UNMAP, DESTROY -> ((Event.Drop) event).id();
            case MISBIND -> ((Event.Misbind) event).id();
            case NAME -> ((Event.Name) event).id();
            default -> null;
        };
    }

    private static @Nullable Long blockOf(Event event) {
        if (event instanceof Event.Allocate allocate && allocate.outcome() instanceof Outcome.Placed placed) {
            return placed.block();
        }
        if (event instanceof Event.BlockSync sync) {
            return sync.block();
        }
        return event instanceof Event.BlockCall call ? call.block() : null;
    }
}
