package io.heaptape.record.agent;

import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.vma.VmaIntent;
import io.heaptape.device.DeviceException;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Words;
import io.heaptape.record.raw.Binding;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.ResourceRequirements;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.lwjgl.vulkan.VK10;

/** The blocks, pools and allocations of one VMA allocator, by their handles. Calls take effect {@linkplain Session#later later}, and requests are built then. */
public final class VmaState {
    /** Where VMA says that an allocation is. */
    public record Place(long memory, long offset, long size, boolean persistentlyMapped) {}

    /** A custom pool, and its {@code minAllocationAlignment}, which the trace has in the pool's requests. */
    public record OpenPool(CustomPools.Pool described, long alignment) {}

    private static final class Memory {
        final long id;
        final int type;
        final long size;
        long allocations;

        Memory(long id, int type, long size) {
            this.size = size;
            this.id = id;
            this.type = type;
        }
    }

    private static final class Live {
        final Request request;
        final Memory memory;
        final long id;
        Set<Long> aliases = Set.of();
        boolean hasResource;
        /** Whether VMA has tied its block to the resource that it was made for. */
        boolean tied;

        boolean freed;
        long maps;

        Live(long id, Request request, Memory memory) {
            this.id = id;
            this.request = request;
            this.memory = memory;
        }
    }

    /** A resource's use of an allocation: as its own, or as an alias. */
    private final class Use implements Binding {
        private final Live live;
        private final long id;

        private Use(Live live, long id) {
            this.live = live;
            this.id = id;
        }

        @Override
        public void name(String name) {
            if (!live.freed) {
                session.log(new Event.Name(id, name));
            }
        }

        @Override
        public void end() {
            if (id == live.id) {
                live.hasResource = false;
            } else if (!live.freed && live.aliases.remove(id)) {
                session.log(new Event.Drop(Op.DESTROY, id));
            }
        }
    }

    private final Session session;
    private final DeviceState device;
    private final Map<Long, Memory> memories = new HashMap<>();
    private final Map<Long, Live> allocations = new HashMap<>();
    private final Map<Long, OpenPool> pools = new ConcurrentHashMap<>();
    private final boolean dedicates;
    private int frameIndex;

    /** {@code dedicates} says whether the allocator may use {@code VkMemoryDedicatedAllocateInfo}. */
    public VmaState(DeviceState device, boolean dedicates) {
        this.session = device.session();
        this.device = device;
        this.dedicates = dedicates;
        session.later(() -> device.allocators.add(this));
    }

    boolean anyLive() {
        return !allocations.isEmpty();
    }

    /** Notes that the allocator is gone. What is live now has leaked. */
    public void destroyed() {
        session.later(() -> {
            if (device.allocators.remove(this)) {
                allocations.values().stream().map(live -> live.id).sorted().forEach(session.tracker::leaked);
                Map<Memory, Long> held = new HashMap<>();
                allocations.values().forEach(live -> held.merge(live.memory, live.request.size(), Long::sum));
                memories.values().stream()
                        .sorted(Comparator.comparingLong(block -> block.id))
                        .forEach(
                                block -> session.tracker.leakedBlock(block.size, held.getOrDefault(block, 0L), "", ""));
            }
        });
    }

    public void blockAllocated(long memory, int type, long size) {
        session.later(() -> {
            Memory block = new Memory(session.tracker.ids.nextBlock(), type, size);
            memories.put(memory, block);
            device.vmaMemory.add(memory);
            session.log(new Event.BlockAllocate(block.id, type, size, 0));
        });
    }

    /** A block that goes with allocations in it is kept in the trace, so that they show as the leaks they are. */
    public void blockFreeing(long memory) {
        session.later(() -> {
            Memory block = memories.remove(memory);
            device.vmaMemory.remove(memory);
            if (block != null && block.allocations == 0) {
                session.log(new Event.BlockCall(Op.BLOCK_FREE, block.id, 0));
            }
        });
    }

    /** Notes a pool that is about to be created, before the blocks that it starts with. */
    public CustomPools.Pool poolCreating(LongFunction<CustomPools.Pool> withId) {
        CustomPools.Pool pool = withId.apply(session.nextPool());
        session.later(() -> session.log(new Event.PoolCreate(pool)));
        return pool;
    }

    /** Gives a pool its handle, which is 0 if it could not be created. */
    public void poolCreated(OpenPool pool, long handle) {
        if (handle == 0) {
            session.later(() -> session.log(new Event.PoolDestroy(pool.described.id())));
        } else {
            pools.put(handle, pool);
        }
    }

    public @Nullable OpenPool pool(long handle) {
        return pools.get(handle);
    }

    public void poolDestroying(long handle) {
        OpenPool pool = pools.remove(handle);
        if (pool != null) {
            session.later(() -> session.log(new Event.PoolDestroy(pool.described.id())));
        }
    }

    public void selected(Supplier<Request> request, int type) {
        session.later(() -> session.log(new Event.Select(request.get(), type)));
    }

    public void failed(Supplier<Request> request, int result) {
        AllocationException.Reason reason = switch (result) {
            case DeviceException.OUT_OF_DEVICE_MEMORY, DeviceException.OUT_OF_HOST_MEMORY ->
                AllocationException.Reason.HEAP_FULL;
            case DeviceException.TOO_MANY_OBJECTS -> AllocationException.Reason.COUNT_LIMIT;
            case VK10.VK_ERROR_FEATURE_NOT_PRESENT -> AllocationException.Reason.NO_SUCH_TYPE;
            default -> AllocationException.Reason.UNSUPPORTED;
        };
        session.later(() -> session.log(new Event.Allocate(
                session.tracker.ids.nextAllocation(), request.get(), new Outcome.Failed(Words.of(reason)))));
    }

    /** Notes a new resource with its allocation. */
    public void created(
            ResourceKey resource, Supplier<Request> described, long handle, UnaryOperator<Request> asked, Place place) {
        session.later(() -> {
            Request created = described.get();
            device.tracked().created(resource, created);
            allocated(handle, () -> asked.apply(created), place, resource);
        });
    }

    /** Notes that a resource is about to be destroyed with its allocation. */
    public void destroying(ResourceKey resource, long handle) {
        session.later(() -> {
            device.tracked().destroy(resource);
            freeing(handle);
        });
    }

    /** Notes an allocation, and the resource that it is for if that is known. */
    public void allocated(long handle, Supplier<Request> asked, Place place, @Nullable ResourceKey resource) {
        session.later(() -> {
            Request request = asked.get();
            Memory block = Objects.requireNonNull(memories.get(place.memory), "VMA used memory that it did not report");
            Live live = new Live(session.tracker.ids.nextAllocation(), request, block);
            block.allocations++;
            allocations.put(handle, live);
            session.log(new Event.Allocate(
                    live.id, request, new Outcome.Placed(block.id, place.offset, block.type, place.size)));
            if (resource != null) {
                live.tied = dedicates && VmaIntent.tiesItsBlock(request, block.size == place.size);
                live.hasResource = true;
                device.tracked().boundElsewhere(resource, new Use(live, live.id));
            }
            if (place.persistentlyMapped) {
                mapped(handle, true);
            }
        });
    }

    /** Notes a bind. The first resource at the start of an allocation is its own, and any other is an alias. */
    public void bound(long handle, ResourceKey key, ResourceRequirements needs, long offset) {
        session.later(() -> {
            Live live = allocations.get(handle);
            if (live == null
                    || device.tracked().bindingsOf(key).stream()
                            .anyMatch(bound -> bound instanceof Use use && use.live.id == live.id)) {
                return;
            }
            boolean own = offset == 0 && !live.hasResource;
            Use use = new Use(live, own ? live.id : session.tracker.ids.nextAllocation());
            device.tracked().boundElsewhere(key, use);
            if (own) {
                live.hasResource = true;
            } else {
                live.aliases = live.aliases.isEmpty() ? new LinkedHashSet<>() : live.aliases;
                live.aliases.add(use.id);
                session.log(new Event.Alias(
                        use.id,
                        live.id,
                        offset,
                        needs.addTo(device.describe(key)).build()));
            }
            if (live.tied) {
                session.log(new Event.Misbind(use.id));
            }
        });
    }

    /** Notes that an allocation is about to be freed, and its aliases with it. */
    public void freeing(long handle) {
        session.later(() -> {
            Live live = allocations.remove(handle);
            if (live != null) {
                for (long alias : live.aliases) {
                    session.log(new Event.Drop(Op.DESTROY, alias));
                }
                live.freed = true;
                live.memory.allocations--;
                session.log(new Event.Drop(Op.DESTROY, live.id));
            }
        });
    }

    /** Notes that defragmentation is about to move an allocation, and returns what takes its new place. */
    public Consumer<Place> moving(long handle) {
        List<Live> moved = new ArrayList<>(1);
        session.later(() -> {
            session.tracker.gap("defragmentation: each move is recorded as a destroy and a new allocation");
            Optional.ofNullable(allocations.get(handle)).ifPresent(moved::add);
            freeing(handle);
        });
        return place -> session.later(() -> moved.forEach(live -> {
            allocated(handle, () -> live.request, new Place(place.memory, place.offset, place.size, false), null);
            LongStream.range(0, live.maps).forEach(unused -> mapped(handle, true));
        }));
    }

    public void mapped(long handle, boolean succeeded) {
        use(handle, live -> {
            live.maps += succeeded ? 1 : 0;
            return new Event.Access(Op.MAP, live.id, 0, Event.TO_END, !succeeded);
        });
    }

    public void unmapping(long handle) {
        use(handle, live -> {
            live.maps = Math.max(0, live.maps - 1);
            return new Event.Drop(Op.UNMAP, live.id);
        });
    }

    /**
     * Notes a flush or invalidate, unless it is of nothing that can be mapped. A negative size is {@code
     * VK_WHOLE_SIZE}.
     */
    public void synced(long handle, Op op, long offset, long size) {
        session.later(() -> {
            Live live = allocations.get(handle);
            if (live != null
                    && size != 0
                    && session.profile().types().get(live.memory.type).has(MemoryFlags.HOST_VISIBLE)) {
                long part = size < 0 || size >= live.request.size() - offset ? Event.TO_END : size;
                session.log(new Event.Access(op, live.id, offset, part, false));
            }
        });
    }

    public void named(long handle, String name) {
        use(handle, live -> new Event.Name(live.id, name));
    }

    private void use(long handle, Function<Live, Event> event) {
        session.later(() -> {
            Live live = allocations.get(handle);
            if (live != null) {
                session.log(event.apply(live));
            }
        });
    }

    public void frameIndex(int index) {
        session.later(() -> {
            if (index != frameIndex) {
                frameIndex = index;
                session.tracker.frameSignalled();
            }
        });
    }
}
