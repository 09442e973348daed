package io.heaptape.replay.run;

import com.carrotsearch.hppc.LongObjectHashMap;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.TakesCallsAhead;
import io.heaptape.allocator.base.TakesCallsAhead.Call;
import io.heaptape.replay.restate.Restatement;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tells an allocator which calls the {@link Replayer} will make for the next events, if all of them succeed. It goes
 * only as far as it is sure: up to an alias, a release, an engine's mistake, or a map of memory that is not placed yet.
 */
final class Lookahead {
    private static final int FARTHEST = 1 << 12;

    /** A live allocation that no alias shares, as it will be after the events so far. */
    private static final class Foreseen {
        final long id;
        final long size;
        final boolean mappable;
        long maps;

        Foreseen(long id, long size, boolean mappable, long maps) {
            this.id = id;
            this.size = size;
            this.mappable = mappable;
            this.maps = maps;
        }
    }

    private static final Foreseen DESTROYED = new Foreseen(0, 0, false, 0);

    private final TakesCallsAhead allocator;
    private final Resources resources;
    private final Restatement restatement;
    private LongObjectHashMap<Foreseen> foreseen = new LongObjectHashMap<>();
    /** The index of the first event of the batch that has not been looked at. */
    private int end;

    private int reach = 1;
    private long cancellations;

    /** The restatement must have no state that a request changes. */
    Lookahead(TakesCallsAhead allocator, Resources resources, Restatement restatement) {
        this.allocator = allocator;
        this.resources = resources;
        this.restatement = restatement;
    }

    /** Called before each event of a batch is played. Where calls often fail, it looks less far, and so wastes less. */
    void before(List<Event> events, int next) {
        boolean cancelled = allocator.cancellations() != cancellations;
        if ((next > 0 && next < end && !cancelled) || !allocator.takesCallsAhead()) {
            return;
        }
        cancellations = allocator.cancellations();
        reach = cancelled ? Math.max(1, reach / 8) : Math.min(FARTHEST, 2 * reach);
        foreseen = new LongObjectHashMap<>();
        end = next;
        while (end < Math.min(events.size(), next + reach) && announce(events.get(end))) {
            end++;
        }
        allocator.endAnnouncing();
    }

    /** Announces an event's calls, if it is sure of them. */
    private boolean announce(Event event) {
        switch (event.op()) {
            case ALLOCATE -> {
                return allocate((Event.Allocate) event);
            }
            case DESTROY, UNMAP -> {
                return drop((Event.Drop) event);
            }
            case MAP, FLUSH, INVALIDATE -> {
                return access((Event.Access) event);
            }
            case ALIAS, RELEASE, POOL_CREATE, POOL_DESTROY -> {
                return false;
            }
            case SELECT -> allocator.announce(Call.SELECT, restatement.toSelect(((Event.Select) event).request()));
            case FRAME -> allocator.announce(Call.FRAME, 0, 0, 0);
            case MARK,
                    GAP,
                    NAME,
                    MISBIND,
                    BLOCK_ALLOCATE,
                    BLOCK_FREE,
                    BLOCK_MAP,
                    BLOCK_UNMAP,
                    BLOCK_FLUSH,
                    BLOCK_INVALIDATE -> {}
        }
        return true;
    }

    @SuppressWarnings("ReferenceEquality") // DESTROYED is a marker.
    private boolean allocate(Event.Allocate event) {
        Foreseen earlier = foreseen.get(event.id());
        boolean isNew = earlier != null
                ? earlier == DESTROYED
                : resources.get(event.id()) == null && !resources.isMissing(event.id());
        if (!isNew || event.outcome() instanceof Outcome.Failed) {
            return false;
        }
        Request request = restatement.toPlace(event.request());
        foreseen.put(event.id(), new Foreseen(allocator.announce(Call.ALLOCATE, request), request.size(), false, 0));
        return true;
    }

    @SuppressWarnings("ReferenceEquality") // DESTROYED is a marker.
    private @Nullable Foreseen find(long id) {
        Foreseen known = foreseen.get(id);
        if (known == null
                && resources.get(id) instanceof HeldAllocation held
                && held.users == 1
                && held.bytes() == held.size()) {
            known = new Foreseen(
                    allocator.idOf(held.allocation), held.size(), held.block().hostVisible(), held.openMaps());
            foreseen.put(id, known);
        }
        return known == DESTROYED ? null : known;
    }

    private boolean drop(Event.Drop event) {
        Foreseen target = find(event.id());
        if (target == null || (event.op() == Op.UNMAP && target.maps == 0)) {
            return false;
        }
        for (long left = event.op() == Op.UNMAP ? target.maps - 1 : 0; target.maps > left; target.maps--) {
            allocator.announce(Call.UNMAP, target.id, 0, 0);
        }
        if (event.op() == Op.DESTROY) {
            allocator.announce(Call.DESTROY, target.id, 0, 0);
            foreseen.put(event.id(), DESTROYED);
        }
        return true;
    }

    private boolean access(Event.Access event) {
        Foreseen target = find(event.id());
        if (target == null || !target.mappable || event.failed() || (event.op() != Op.MAP && target.maps == 0)) {
            return false;
        }
        long size = event.size() == Event.TO_END ? target.size - event.offset() : event.size();
        if (event.offset() < 0 || size <= 0 || size > Math.min(target.size - event.offset(), Integer.MAX_VALUE)) {
            return false;
        }
        Call call = event.op() == Op.MAP ? Call.MAP : event.op() == Op.FLUSH ? Call.FLUSH : Call.INVALIDATE;
        target.maps += allocator.announce(call, target.id, event.offset(), size) && call == Call.MAP ? 1 : 0;
        return true;
    }
}
