package io.heaptape.record.raw;

import io.heaptape.allocator.Request;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A live {@code VkDeviceMemory}, whose calls it turns into events. Each bound resource is an allocation, or an alias if
 * it lies inside a live one. Allocations may overlap, so the trace is one of {@linkplain Header#rawBinds raw binds}.
 *
 * <p>A program maps blocks, not allocations. A map of a range that holds one allocation is that allocation's map. When
 * it holds more, there is no telling which is meant, so each that the host uses is mapped once: the first time its
 * memory is.
 */
final class TrackedBlock {
    private static final Request ANY = Request.builder(1).build();
    private static final Comparator<Bound> BY_OFFSET =
            (a, b) -> a.offset != b.offset ? Long.compare(a.offset, b.offset) : Long.compare(a.id, b.id);

    /** A resource that is bound to the block. */
    final class Bound implements Binding {
        private final long id;
        private final Request request;
        private final long offset;
        /** The allocation that holds the memory: this one, unless it is an alias. */
        private Bound owner = this;

        private int users = 1;
        private String ownName;

        private Bound(long id, Request request, long offset) {
            this.id = id;
            this.request = request;
            this.offset = offset;
            this.ownName = request.name();
        }

        private long limit() {
            return offset + request.size();
        }

        private boolean isAlias() {
            return owner.id != id;
        }

        /** Its request, with the name that it has now. */
        Request described() {
            return request.toBuilder()
                    .name(ownName.isEmpty() && !shared ? name : ownName)
                    .build();
        }

        @Override
        public void name(String given) {
            ownName = given;
            if (resources.contains(this)) {
                emit(new Event.Name(id, given));
            }
        }

        @Override
        public void end() {
            if (resources.remove(this)) {
                neverMapped.remove(this);
                mapped.remove(this);
                if (--owner.users == 0) {
                    owners.remove(owner);
                }
                emit(new Event.Drop(Op.DESTROY, id));
            }
        }
    }

    private final Tracker tracker;
    private final long id;
    private final int type;
    private final long size;
    private final @Nullable Object dedicatedTo;
    private final TrackedDevice.Origin origin;

    /** The resources that are not yet destroyed, aliases too. */
    private final Set<Bound> resources = new LinkedHashSet<>(2);
    /** The allocations whose memory is live. */
    private final NavigableSet<Bound> owners = new TreeSet<>(BY_OFFSET);

    private final NavigableSet<Bound> neverMapped = new TreeSet<>(BY_OFFSET);
    private final NavigableSet<Bound> mapped = new TreeSet<>(BY_OFFSET);
    /** The largest allocation that has overlapped another. One can start that far before a range and reach into it. */
    private long reach;

    private long mapStart;
    private long mapEnd;
    private boolean opaque;
    private boolean used;

    /** The block's debug name. An unnamed resource borrows it, until the block has held two resources at once. */
    private String name = "";

    private boolean shared;

    /** Notes a new block. {@code dedicatedTo} is the one resource that may be bound to it, as {@link #bind} will get it. */
    TrackedBlock(Tracker tracker, int type, long size, @Nullable Object dedicatedTo, TrackedDevice.Origin origin) {
        this.tracker = tracker;
        this.id = tracker.ids.nextBlock();
        this.type = type;
        this.size = size;
        this.dedicatedTo = dedicatedTo;
        this.origin = origin;
        tracker.reserved[type] += size;
        emit(new Event.BlockAllocate(id, type, size, 0));
    }

    long id() {
        return id;
    }

    private void emit(Event event) {
        tracker.events.accept(event);
    }

    /** Frees it, and tells of the allocations whose resources are not yet destroyed. */
    void free(Consumer<Bound> orphans) {
        for (Bound bound : List.copyOf(resources)) {
            bound.end();
            if (!bound.isAlias() && bound.request.tag().isEmpty()) {
                orphans.accept(bound);
            }
        }
        tracker.reserved[type] -= size;
        emit(new Event.BlockCall(Op.BLOCK_FREE, id, 0));
    }

    /** Notes that it has outlived its device, with all that is in it. */
    void abandon() {
        resources.forEach(bound -> tracker.leaked(bound.id));
        long held = 0;
        long covered = 0;
        for (Bound owner : owners) {
            held += Math.max(0, owner.limit() - Math.max(covered, owner.offset));
            covered = Math.max(covered, owner.limit());
        }
        tracker.reserved[type] -= size;
        tracker.leakedBlock(size, held, name, origin.site());
    }

    /** Makes one allocation of all of it, from now until it is freed. */
    void makeOpaque(OpaqueMemory sort) {
        if (!opaque) {
            opaque = true;
            place(sort.request(type, size, origin.site()), 0);
        }
    }

    void makeOpaqueIfUnused() {
        if (!used && dedicatedTo == null) {
            makeOpaque(OpaqueMemory.IMPORTED);
        }
    }

    /** Binds a resource, which is any object that equals no other resource's. */
    Bound bind(Object resource, Request needs, long offset) {
        boolean alone =
                resource.equals(dedicatedTo) || (!opaque && resources.isEmpty() && offset == 0 && needs.size() >= size);
        if (origin.imported() && !alone && dedicatedTo == null) {
            makeOpaque(OpaqueMemory.IMPORTED);
        }
        Bound bound = place(origin.imported() ? imported(needs, offset, alone) : needs, offset);
        if (dedicatedTo != null && !dedicatedTo.equals(resource)) {
            emit(new Event.Misbind(bound.id));
        }
        return bound;
    }

    /**
     * The request for a resource in imported memory. No allocator chose that memory's size or type, or could share it,
     * and the resource's requirements need not hold for it. So a resource that is {@code alone} there stands for the
     * block.
     */
    private Request imported(Request needs, long offset, boolean alone) {
        long room = offset < size ? size - offset : needs.size();
        return needs.toBuilder()
                .size(alone ? room : Math.min(needs.size(), room))
                .typeBits(needs.typeBits() | 1 << type)
                .tag(alone && dedicatedTo == null ? OpaqueMemory.IMPORTED.tag : "")
                .dedicated(alone ? Request.Dedicated.REQUIRED : needs.dedicated())
                .build();
    }

    private Bound place(Request request, long offset) {
        if (!resources.isEmpty() && !shared) {
            if (!name.isEmpty()) {
                lend("");
            }
            shared = true;
        }
        Bound bound = new Bound(tracker.ids.nextAllocation(), request, offset);
        Request named = name.isEmpty() ? request : bound.described();
        List<Bound> under = within(owners, offset, bound.limit(), Integer.MAX_VALUE);
        for (Bound around : under) {
            if (!bound.isAlias() && around.offset <= offset && bound.limit() <= around.limit()) {
                bound.owner = around;
            }
        }
        if (bound.isAlias()) {
            bound.owner.users++;
            Bound live = liveUser(bound.owner);
            emit(new Event.Alias(bound.id, live.id, offset - live.offset, named));
        } else {
            for (Bound other : under) {
                tracker.overlaps = true;
                reach = Math.max(reach, Math.max(other.request.size(), request.size()));
            }
            owners.add(bound);
            emit(new Event.Allocate(bound.id, named, new Outcome.Placed(id, offset, type, request.size())));
            if (offset < mapEnd && bound.limit() > mapStart) {
                map(bound);
            } else {
                neverMapped.add(bound);
            }
        }
        resources.add(bound);
        used = true;
        return bound;
    }

    /** The allocation itself, or if it was destroyed, the lowest of the aliases that keep its memory live. */
    private Bound liveUser(Bound owner) {
        return resources.contains(owner)
                ? owner
                : resources.stream()
                        .filter(user -> user.owner.id == owner.id)
                        .min(Comparator.comparingLong(user -> user.offset))
                        .orElseThrow();
    }

    /** The first few of some allocations that have bytes in a range. */
    private List<Bound> within(NavigableSet<Bound> some, long start, long end, int most) {
        if (some.isEmpty()) {
            return List.of();
        }
        Bound from = new Bound(Long.MAX_VALUE, ANY, start - reach);
        List<Bound> found = new ArrayList<>();
        for (Bound bound : some.tailSet(Objects.requireNonNullElse(some.floor(from), from))) {
            if (found.size() == most || start == end || bound.offset >= end) {
                break;
            }
            if (bound.limit() > start) {
                found.add(bound);
            }
        }
        return found;
    }

    void name(String given) {
        name = given;
        if (!shared) {
            lend(given);
        }
    }

    private void lend(String lent) {
        resources.stream().filter(only -> only.ownName.isEmpty()).forEach(only -> emit(new Event.Name(only.id, lent)));
    }

    void map(long offset, long length, int result) {
        emit(new Event.BlockCall(Op.BLOCK_MAP, id, result));
        if (result != 0) {
            return;
        }
        mapStart = Math.min(offset, size);
        mapEnd = mapStart + Math.min(length, size - mapStart);
        List<Bound> first = within(owners, mapStart, mapEnd, 2);
        List<Bound> meant = first.size() == 1 && resources.contains(first.get(0))
                ? first
                : within(neverMapped, mapStart, mapEnd, Integer.MAX_VALUE);
        meant.forEach(this::map);
    }

    private void map(Bound bound) {
        neverMapped.remove(bound);
        if (IntentRule.hostUses(bound.request, tracker.profile.get(), type) && mapped.add(bound)) {
            emit(new Event.Access(Op.MAP, bound.id, 0, Event.TO_END, false));
        }
    }

    void unmap() {
        mapped.forEach(bound -> emit(new Event.Drop(Op.UNMAP, bound.id)));
        mapped.clear();
        mapStart = 0;
        mapEnd = 0;
        emit(new Event.BlockCall(Op.BLOCK_UNMAP, id, 0));
    }

    /** Flushes or invalidates a range. A size of {@link Long#MAX_VALUE} reaches to the end of the mapping. */
    void sync(long offset, long asked, boolean flush) {
        long length = asked == Long.MAX_VALUE ? Math.max(0, mapEnd - offset) : asked;
        emit(new Event.BlockSync(flush ? Op.BLOCK_FLUSH : Op.BLOCK_INVALIDATE, id, offset, length));
        long start = Math.min(offset, size);
        long end = start + Math.min(length, size - start);
        for (Bound bound : within(mapped, start, end, Integer.MAX_VALUE)) {
            long from = Math.max(start, bound.offset);
            long part = end >= bound.limit() ? Event.TO_END : end - from;
            emit(new Event.Access(flush ? Op.FLUSH : Op.INVALIDATE, bound.id, from - bound.offset, part, false));
        }
    }
}
