package io.heaptape.explain;

import io.heaptape.allocator.Request;
import io.heaptape.replay.check.Claim;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The allocations that a trace has live, whatever an allocator would make of them. */
final class Survivors {
    /** An allocation, which lives until it and its aliases are destroyed. */
    static final class Life implements Claim {
        final long clock;
        private final Event.Allocate event;
        private final long born;
        private String name;
        private int users = 1;

        private Life(Event.Allocate event, long born, long clock) {
            this.event = event;
            this.born = born;
            this.clock = clock;
            this.name = event.request().name();
        }

        @Override
        public long id() {
            return event.id();
        }

        @Override
        public String name() {
            return name;
        }

        @Override
        public Request request() {
            return event.request();
        }

        @Override
        public long born() {
            return born;
        }

        boolean isLive() {
            return users > 0;
        }
    }

    private final Map<Long, Life> byId = new HashMap<>();
    private final Consumer<Life> ended;

    Survivors(Consumer<Life> ended) {
        this.ended = ended;
    }

    /** Takes the event of a number, at a time of the caller's clock. */
    void take(Event event, long number, long clock) {
        if (event instanceof Event.Allocate allocate && !(allocate.outcome() instanceof Outcome.Failed)) {
            byId.put(allocate.id(), new Life(allocate, number, clock));
        } else if (event instanceof Event.Alias alias) {
            Life of = byId.get(alias.of());
            if (of != null && byId.putIfAbsent(alias.id(), of) == null) {
                of.users++;
            }
        } else if (event instanceof Event.Name name) {
            Life named = byId.get(name.id());
            if (named != null && named.id() == name.id()) {
                named.name = name.name();
            }
        } else if (event instanceof Event.Drop drop && drop.op() == Op.DESTROY) {
            end(drop.id());
        } else if (event instanceof Event.Release release) {
            // What a route holds, unless its ids are listed, only an allocator knows. None of it is taken to survive.
            (release.ids().isEmpty() ? List.copyOf(byId.keySet()) : release.ids()).forEach(this::end);
        }
    }

    private void end(long id) {
        Life life = byId.remove(id);
        if (life != null && --life.users == 0) {
            ended.accept(life);
        }
    }

    List<Life> now() {
        return byId.values().stream().distinct().toList();
    }
}
