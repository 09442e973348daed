package io.heaptape.record.raw;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Turns a program's raw Vulkan memory calls into events. Each bound resource is an allocation, or an alias if it lies
 * inside a live one. Allocations may overlap, so the trace is one of {@linkplain Header#rawBinds raw binds}.
 *
 * <p>A program maps blocks, not allocations. A map of a range that holds one allocation is that allocation's map. When
 * it holds more, there is no telling which is meant, so each that the host uses is mapped once: the first time its
 * memory is.
 */
public final class Bindings {
    /** The gap that sparse binding leaves in a trace. */
    public static final String SPARSE = "sparse binding: the blocks are in the trace, but not what was bound to them";

    /** The gap for the other objects that take memory. */
    public static final String OTHER_OBJECTS =
            "video sessions, tensors and the like: their blocks are in the trace, but not what was bound to them";

    /** The gap for an {@code allocationSize} of 0, which is legal for some memory that is shared with another API. */
    public static final String UNSIZED = "external memory that states no size is left out";

    /** The gap for a bind to memory that is not {@linkplain #knows known}. */
    public static final String UNKNOWN_MEMORY = "resources in memory that is not in the trace are left out";

    /**
     * What the {@code pNext} chain of a {@code VkMemoryAllocateInfo} says.
     *
     * @param dedicatedTo the one resource that may be bound to the memory, as {@link #bind} will be given it
     * @param imported whether the memory was made elsewhere
     */
    public record Origin(@Nullable Object dedicatedTo, boolean imported) {}

    /** A resource that is bound to memory. */
    public static final class Bound {
        private final long id;
        private final Request request;
        private final Memory memory;
        private final long offset;
        /** The allocation that holds the memory: this one, unless it is an alias. */
        private Bound owner = this;

        private int users = 1;

        private Bound(long id, Request request, Memory memory, long offset) {
            this.id = id;
            this.request = request;
            this.memory = memory;
            this.offset = offset;
        }

        private long end() {
            return offset + request.size();
        }
    }

    private static final class Memory {
        private static final Comparator<Bound> BY_OFFSET =
                Comparator.<Bound>comparingLong(bound -> bound.offset).thenComparingLong(bound -> bound.id);

        final long id;
        final int type;
        final long size;
        final Origin origin;
        /** The resources that are not yet destroyed, aliases too. */
        final Set<Bound> resources = new LinkedHashSet<>();
        /** The allocations whose memory is live. */
        final NavigableSet<Bound> owners = new TreeSet<>(BY_OFFSET);

        final NavigableSet<Bound> neverMapped = new TreeSet<>(BY_OFFSET);
        final NavigableSet<Bound> mapped = new TreeSet<>(BY_OFFSET);
        /** The largest allocation that has overlapped another. One can start that far before a range and reach into it. */
        long reach;

        long mapStart;
        long mapEnd;

        Memory(long id, int type, long size, Origin origin) {
            this.id = id;
            this.type = type;
            this.size = size;
            this.origin = origin;
        }

        /** The first few of some allocations that have bytes in a range. */
        List<Bound> within(NavigableSet<Bound> some, long start, long end, int most) {
            Bound from = new Bound(Long.MAX_VALUE, ANY, this, start - reach);
            List<Bound> found = new ArrayList<>();
            for (Bound bound : some.tailSet(Objects.requireNonNullElse(some.floor(from), from))) {
                if (found.size() == most || start == end || bound.offset >= end) {
                    break;
                }
                if (bound.end() > start) {
                    found.add(bound);
                }
            }
            return found;
        }
    }

    private static final Request ANY = Request.builder(1).build();

    private final Consumer<Event> events;
    private final Supplier<@Nullable DeviceProfile> device;
    private final Map<Long, Memory> memories = new HashMap<>();
    private final Ids ids;
    private final LongConsumer inMappedMemory;

    /** {@code inMappedMemory} is told the id of each allocation whose memory is mapped while it lives. */
    public Bindings(
            Consumer<Event> events, Supplier<@Nullable DeviceProfile> device, Ids ids, LongConsumer inMappedMemory) {
        this.events = events;
        this.device = device;
        this.ids = ids;
        this.inMappedMemory = inMappedMemory;
    }

    /** Whether a handle is that of live memory. */
    public boolean knows(long handle) {
        return memories.containsKey(handle);
    }

    public void allocate(long handle, int type, long size, Origin origin, int result) {
        long id = result == 0 ? ids.nextBlock() : 0;
        if (result == 0) {
            memories.put(handle, new Memory(id, type, size, origin));
        }
        events.accept(new Event.BlockAllocate(id, type, size, result));
    }

    /** Vulkan lets memory be freed before the resources in it are destroyed. They end here. */
    public void free(long handle) {
        Memory memory = memories.remove(handle);
        if (memory != null) {
            List.copyOf(memory.resources).forEach(this::destroy);
            events.accept(new Event.BlockCall(Op.BLOCK_FREE, memory.id, 0));
        }
    }

    /** Forgets memory whose device is destroyed, and returns the ids of the resources that it leaves. */
    public List<Long> abandon(LongPredicate handles) {
        return List.copyOf(memories.keySet()).stream()
                .filter(handles::test)
                .flatMap(handle -> Objects.requireNonNull(memories.remove(handle)).resources.stream())
                .map(bound -> bound.id)
                .sorted()
                .toList();
    }

    public int memoryCount() {
        return memories.size();
    }

    /** Whether any resource is live. */
    public boolean anyLive() {
        return memories.values().stream().anyMatch(memory -> !memory.resources.isEmpty());
    }

    /** Binds a resource, which is any object that equals no other resource's, to memory that is {@linkplain #knows known}. */
    public Bound bind(Object resource, Request needs, long handle, long offset) {
        Memory memory = Objects.requireNonNull(memories.get(handle));
        Object tie = memory.origin.dedicatedTo;
        Request request = memory.origin.imported ? imported(needs, memory, offset, resource.equals(tie)) : needs;
        Bound bound = new Bound(ids.nextAllocation(), request, memory, offset);
        List<Bound> under = memory.within(memory.owners, offset, bound.end(), Integer.MAX_VALUE);
        Optional<Bound> around = under.stream()
                .filter(owner -> owner.offset <= offset && bound.end() <= owner.end())
                .findFirst();
        if (around.isPresent()) {
            bound.owner = around.get();
            bound.owner.users++;
            Bound live = liveUser(bound.owner);
            events.accept(new Event.Alias(bound.id, live.id, offset - live.offset, request));
        } else {
            under.forEach(
                    other -> memory.reach = Math.max(memory.reach, Math.max(other.request.size(), request.size())));
            memory.owners.add(bound);
            events.accept(new Event.Allocate(
                    bound.id, request, new Outcome.Placed(memory.id, offset, memory.type, request.size())));
            if (offset < memory.mapEnd && bound.end() > memory.mapStart) {
                map(bound);
            } else {
                memory.neverMapped.add(bound);
            }
        }
        memory.resources.add(bound);
        if (tie != null && !tie.equals(resource)) {
            events.accept(new Event.Misbind(bound.id));
        }
        return bound;
    }

    /**
     * No allocator chose the size or type of imported memory, and the resource's requirements need not hold for it. Nor
     * could one share memory that was imported for one resource.
     */
    private static Request imported(Request needs, Memory memory, long offset, boolean alone) {
        return needs.toBuilder()
                .size(offset < memory.size ? Math.min(needs.size(), memory.size - offset) : needs.size())
                .typeBits(needs.typeBits() | 1 << memory.type)
                .dedicated(alone ? Request.Dedicated.REQUIRED : needs.dedicated())
                .build();
    }

    /** The allocation itself, or if it was destroyed, the lowest of the aliases that keep its memory live. */
    private static Bound liveUser(Bound owner) {
        return owner.memory.resources.contains(owner)
                ? owner
                : owner.memory.resources.stream()
                        .filter(user -> user.owner.id == owner.id)
                        .min(Comparator.comparingLong(user -> user.offset))
                        .orElseThrow();
    }

    public void destroy(Bound bound) {
        Memory memory = bound.memory;
        if (memory.resources.remove(bound)) {
            memory.neverMapped.remove(bound);
            memory.mapped.remove(bound);
            if (--bound.owner.users == 0) {
                memory.owners.remove(bound.owner);
            }
            events.accept(new Event.Drop(Op.DESTROY, bound.id));
        }
    }

    public void name(Bound bound, String name) {
        if (bound.memory.resources.contains(bound)) {
            events.accept(new Event.Name(bound.id, name));
        }
    }

    public void map(long handle, long offset, long size, int result) {
        Memory memory = memories.get(handle);
        if (memory == null) {
            return;
        }
        events.accept(new Event.BlockCall(Op.BLOCK_MAP, memory.id, result));
        if (result != 0) {
            return;
        }
        memory.mapStart = Math.min(offset, memory.size);
        memory.mapEnd = memory.mapStart + Math.min(size, memory.size - memory.mapStart);
        List<Bound> first = memory.within(memory.owners, memory.mapStart, memory.mapEnd, 2);
        List<Bound> meant = first.size() == 1 && memory.resources.contains(first.get(0))
                ? first
                : memory.within(memory.neverMapped, memory.mapStart, memory.mapEnd, Integer.MAX_VALUE);
        meant.forEach(this::map);
    }

    private void map(Bound bound) {
        Memory memory = bound.memory;
        inMappedMemory.accept(bound.id);
        memory.neverMapped.remove(bound);
        if (IntentRule.hostUses(bound.request, device.get(), memory.type) && memory.mapped.add(bound)) {
            events.accept(new Event.Access(Op.MAP, bound.id, 0, Event.TO_END, false));
        }
    }

    public void unmap(long handle) {
        Memory memory = memories.get(handle);
        if (memory != null) {
            memory.mapped.forEach(bound -> events.accept(new Event.Drop(Op.UNMAP, bound.id)));
            memory.mapped.clear();
            memory.mapStart = 0;
            memory.mapEnd = 0;
            events.accept(new Event.BlockCall(Op.BLOCK_UNMAP, memory.id, 0));
        }
    }

    /** Flushes or invalidates a range. A size of {@link Long#MAX_VALUE} reaches to the end of the mapping. */
    public void sync(long handle, long offset, long size, boolean flush) {
        Memory memory = memories.get(handle);
        if (memory == null) {
            return;
        }
        long length = size == Long.MAX_VALUE ? Math.max(0, memory.mapEnd - offset) : size;
        events.accept(new Event.BlockSync(flush ? Op.BLOCK_FLUSH : Op.BLOCK_INVALIDATE, memory.id, offset, length));
        long start = Math.min(offset, memory.size);
        long end = start + Math.min(length, memory.size - start);
        for (Bound bound : memory.within(memory.mapped, start, end, Integer.MAX_VALUE)) {
            long from = Math.max(start, bound.offset);
            long part = end >= bound.end() ? Event.TO_END : end - from;
            events.accept(
                    new Event.Access(flush ? Op.FLUSH : Op.INVALIDATE, bound.id, from - bound.offset, part, false));
        }
    }
}
