package io.heaptape.replay.run;

import com.carrotsearch.hppc.LongObjectHashMap;
import io.heaptape.allocator.Request;
import io.heaptape.internal.Sorted;
import io.heaptape.replay.choice.BadEventException;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.measure.DividedBuffers;
import io.heaptape.replay.measure.Observers;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The engine's live resources by their ids in the trace, and the bytes that they need. */
final class Resources {
    private static final int MAX_LIVE = 1 << 21;
    private static final int PREFETCHED = 128;

    /** An allocation that failed in this run, and how many ids would be keeping it live. */
    private static final class Missing implements Claim {
        private final long id;
        private final Request request;
        private final long born;
        String name;
        int users;

        Missing(long id, Request request, long born) {
            this.id = id;
            this.request = request;
            this.born = born;
            this.name = request.name();
        }

        @Override
        public long id() {
            return id;
        }

        @Override
        public String name() {
            return name;
        }

        @Override
        public Request request() {
            return request;
        }

        @Override
        public long born() {
            return born;
        }
    }

    /** What an alias of an id that is not live claims: nothing. */
    private final Missing nothing = new Missing(0, Request.builder(1).build(), 0);

    private final ResourcesById byId = new ResourcesById();
    private final LongObjectHashMap<Missing> missing = new LongObjectHashMap<>();
    private final Observers observers;
    private final DividedBuffers divided;
    private long needed;
    private long floor;

    @SuppressWarnings("UnusedVariable") // It keeps the compiler from dropping the reads of prefetch.
    private long prefetched;

    Resources(Observers observers, DividedBuffers divided) {
        this.divided = divided;
        this.observers = observers;
    }

    /** The most bytes that would have been live, had every allocation succeeded. */
    long floor() {
        return floor;
    }

    @Nullable
    Resource get(long id) {
        return byId.get(id);
    }

    /** Now and then, brings the records that the next events will destroy into the cache. Read together, their misses overlap. */
    void prefetch(List<Event> events, int next) {
        for (int i = next; next % PREFETCHED == 0 && i < Math.min(next + PREFETCHED, events.size()); i++) {
            if (events.get(i) instanceof Event.Drop drop && byId.get(drop.id()) instanceof HeldAllocation held) {
                // Reading its class touches the allocator's own object without running any of its code.
                prefetched +=
                        held.users + held.offset() + held.allocation.getClass().getModifiers();
            }
        }
    }

    /** Whether an id is live, and has no memory in this run, so that its events are skipped. */
    boolean isMissing(long id) {
        return missing.containsKey(id);
    }

    void add(Resource resource) {
        requireNew(resource.id());
        byId.add(resource);
        if (resource.memory().users++ == 0) {
            need(resource.memory(), resource.memory().bytes());
        }
    }

    /** Adds an allocation that failed. */
    void addMissing(long id, Request request, long event) {
        Missing claim = new Missing(id, request, event);
        addMissing(id, claim);
        need(claim, request.size());
    }

    void renameMissing(long id, String name) {
        Missing claim = missing.get(id);
        if (claim != null && claim.id == id) {
            claim.name = name;
        }
    }

    /** What an id keeps live, with memory or without. */
    @Nullable
    Claim claimOf(long id) {
        Resource resource = byId.get(id);
        return resource != null ? resource.memory() : missing.get(id);
    }

    /** All that is live, with memory or without, in no order. */
    Stream<Claim> claims() {
        return Stream.concat(
                allocations(),
                Stream.of(missing.values().toArray(Missing.class))
                        .filter(claim -> claim != nothing)
                        .distinct());
    }

    /** Adds an alias of an id that has no memory, or is not live. */
    void addAliasOfMissing(long id, long of) {
        addMissing(id, missing.getOrDefault(of, nothing));
    }

    private void addMissing(long id, Missing claim) {
        requireNew(id);
        missing.put(id, claim);
        claim.users++;
    }

    private void requireNew(long id) {
        if (byId.get(id) != null || (!missing.isEmpty() && isMissing(id))) {
            throw new BadEventException("id " + id + " is allocated again while it is live");
        }
        if (byId.size() + missing.size() >= MAX_LIVE) {
            throw new BadEventException("more than " + MAX_LIVE + " allocations and aliases are live at once");
        }
    }

    private void need(Claim claim, long bytes) {
        needed += bytes;
        floor = needed < 0 ? Long.MAX_VALUE : Math.max(floor, needed);
        divided.claimed(claim);
        observers.claimed(claim);
    }

    private void letGo(Claim claim, long bytes) {
        needed -= bytes;
        observers.unclaimed(claim);
        divided.unclaimed(claim);
    }

    @Nullable
    Resource remove(long id) {
        Resource resource = byId.remove(id);
        if (resource != null && --resource.memory().users == 0) {
            letGo(resource.memory(), resource.memory().bytes());
        }
        return resource;
    }

    /** Ends an id that has no memory, and says whether it was one. */
    boolean removeMissing(long id) {
        Missing claim = missing.remove(id);
        if (claim != null && claim != nothing && --claim.users == 0) {
            letGo(claim, claim.request.size());
        }
        return claim != null;
    }

    /** Every resource that has memory, by id. */
    List<Resource> all() {
        return Sorted.by(byId.stream().toList(), Resource::id);
    }

    /** Removes resources, and returns the allocations that they were the last to use, oldest first. */
    List<HeldAllocation> removeAll(List<Resource> resources) {
        List<HeldAllocation> last = new ArrayList<>();
        for (Resource resource : resources) {
            remove(resource.id());
            if (resource.memory().users == 0) {
                last.add(resource.memory());
            }
        }
        return Sorted.by(last, HeldAllocation::born);
    }

    /** The live allocations, in no order. One that has aliases comes once. */
    Stream<HeldAllocation> allocations() {
        Set<HeldAllocation> seen = new HashSet<>();
        return byId.stream().map(Resource::memory).filter(held -> held.users == 1 || seen.add(held));
    }

    /** Removes every id, and returns the allocations, oldest first. */
    List<HeldAllocation> clear() {
        LongStream.of(missing.keys().toArray()).forEach(this::removeMissing);
        return removeAll(all());
    }
}
