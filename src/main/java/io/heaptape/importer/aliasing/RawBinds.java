package io.heaptape.importer.aliasing;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Follows the raw binds of a trace. One lives until it, and all that was bound inside it, is destroyed. */
final class RawBinds {
    /** A raw bind, numbered from 0 in the order of the trace. */
    static final class Bind {
        final long number;
        final Event.Allocate event;
        final Outcome.Placed place;
        private int users = 1;

        private Bind(long number, Event.Allocate event, Outcome.Placed place) {
            this.number = number;
            this.event = event;
            this.place = place;
        }

        long end() {
            return place.offset() + event.request().size();
        }
    }

    private final Map<Long, Bind> byId = new HashMap<>();
    private long count;
    private long highestId;

    /** Reads a trace, and tells of each bind's start and end. Those that it leaves live end last. Returns its highest id. */
    static long read(Trace trace, Consumer<Bind> started, Consumer<Bind> ended) {
        RawBinds binds = new RawBinds();
        try (TraceReader reader = trace.open()) {
            for (Event event = reader.next(); event != null; event = reader.next()) {
                Optional.ofNullable(binds.started(event)).ifPresent(started);
                Optional.ofNullable(binds.ended(event)).ifPresent(ended);
            }
        }
        binds.byId.values().stream()
                .distinct()
                .sorted(Comparator.comparingLong(bind -> bind.number))
                .forEach(ended);
        return binds.highestId;
    }

    /** The raw bind that an event is, if it is one. What an allocator placed is not: an overlap there is its fault. */
    @Nullable
    Bind started(Event event) {
        if (event instanceof Event.Alias alias) {
            highestId = Math.max(highestId, alias.id());
            Bind within = byId.get(alias.of());
            if (within != null && byId.putIfAbsent(alias.id(), within) == null) {
                within.users++;
            }
        } else if (event instanceof Event.Allocate allocate) {
            highestId = Math.max(highestId, allocate.id());
            Request request = allocate.request();
            if (request.inferred()
                    && request.vma() == null
                    && allocate.outcome() instanceof Outcome.Placed place
                    && place.offset() >= 0
                    && Math.max(place.offset(), request.size()) <= DeviceProfile.MAX_BYTES
                    && !byId.containsKey(allocate.id())) {
                Bind bind = new Bind(count++, allocate, place);
                byId.put(allocate.id(), bind);
                return bind;
            }
        }
        return null;
    }

    /** The raw bind whose life an event ends, if there is one. */
    @Nullable
    Bind ended(Event event) {
        Bind bind = event instanceof Event.Drop drop && drop.op() == Op.DESTROY ? byId.remove(drop.id()) : null;
        return bind != null && --bind.users == 0 ? bind : null;
    }
}
