package io.heaptape.allocator.base;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Sorted;
import io.heaptape.internal.process.Crashed;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;

/**
 * The part of {@link Allocator}'s contract that does not depend on how memory is found: locking, which allocations are
 * live, counting their maps, and refusing the engine's mistakes. Subclasses are called with the lock held.
 */
public abstract class BaseAllocator<A extends BaseAllocation> implements Allocator, OneCallAtATime {

    private final Class<A> allocationClass;
    private final DeviceProfile limits;
    private final TypeSelection selection;
    /** The live allocations, in no order. Each knows its place here. */
    private final List<A> allocations = new ArrayList<>();

    private long born;
    private boolean closed;

    protected BaseAllocator(Class<A> allocationClass, DeviceProfile profile) {
        this.allocationClass = allocationClass;
        this.limits = profile;
        this.selection = new TypeSelection(profile);
    }

    /** Its device, with the heaps cut down to any budget that it was given. */
    public final DeviceProfile limits() {
        return limits;
    }

    /** Whether it only passes on the buffers of its device's mappings, and touches no byte of them. */
    public boolean leavesMappingsAlone() {
        return true;
    }

    protected abstract A place(Request request);

    /** Frees an allocation that is not mapped. */
    protected abstract void free(A allocation);

    /** Serves one more map, of a range within the allocation. */
    protected abstract ByteBuffer addMap(A allocation, long offset, int size);

    protected abstract void dropMap(A allocation);

    /** Flushes, or else invalidates, a range within a mapped allocation. The range is not empty. */
    protected abstract void sync(A allocation, long offset, long size, boolean flush);

    /** Gives every block back. No allocation is live. */
    protected abstract void freeBlocks();

    /** Frees every live allocation, none of them mapped. */
    protected void freeAll(List<A> all) {
        all.forEach(this::free);
    }

    protected final boolean isClosed() {
        return closed;
    }

    protected final void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the allocator is closed");
        }
    }

    /** Refuses a map that the device must not be asked for. */
    protected static void requireHostVisible(DeviceProfile profile, Allocation allocation) {
        if (!profile.types().get(allocation.type()).has(MemoryFlags.HOST_VISIBLE)) {
            throw new DeviceException(
                    DeviceException.MEMORY_MAP_FAILED, "memory type " + allocation.type() + " is not host-visible");
        }
    }

    protected final TypeSelection selection() {
        return selection;
    }

    @Override
    public int select(Request request) {
        return selection.best(request);
    }

    @Override
    public final synchronized Allocation allocate(Request request) {
        requireOpen();
        A allocation = place(request);
        allocation.owner = this;
        allocation.born = born++;
        allocation.place = allocations.size();
        allocations.add(allocation);
        return allocation;
    }

    @Override
    public final synchronized ByteBuffer map(Allocation allocation, long offset, int size) {
        A live = live(allocation);
        Objects.checkFromIndexSize(offset, size, live.request().size());
        ByteBuffer buffer = addMap(live, offset, size);
        live.maps++;
        return buffer;
    }

    @Override
    public final synchronized void unmap(Allocation allocation) {
        A live = mapped(allocation);
        live.maps--;
        dropMap(live);
    }

    @Override
    public final void flush(Allocation allocation, long offset, long size) {
        checkedSync(allocation, offset, size, true);
    }

    @Override
    public final void invalidate(Allocation allocation, long offset, long size) {
        checkedSync(allocation, offset, size, false);
    }

    private synchronized void checkedSync(Allocation allocation, long offset, long size, boolean flush) {
        A live = mapped(allocation);
        Objects.checkFromIndexSize(offset, size, live.request().size());
        if (size > 0) {
            sync(live, offset, size, flush);
        }
    }

    @Override
    public final synchronized void destroy(Allocation allocation) {
        free(retire(live(allocation)));
    }

    @Override
    public final synchronized void release() {
        freeAll(retireAll(any -> true));
    }

    @Override
    public final synchronized List<Allocation> shutdown() {
        if (closed) {
            return List.of();
        }
        closed = true;
        List<A> leaked = retireAll(any -> true);
        freeAll(leaked);
        freeBlocks();
        return List.copyOf(leaked);
    }

    /** Ends the lives and maps of some allocations without freeing them, and returns them oldest first. */
    protected final List<A> retireAll(Predicate<A> which) {
        List<A> all = Sorted.by(allocations.stream().filter(which).toList(), each -> each.born);
        all.forEach(this::retire);
        return all;
    }

    private A retire(A allocation) {
        try {
            for (; allocation.maps > 0; allocation.maps--) {
                dropMap(allocation);
            }
        } catch (Unsupported | Crashed e) {
            // Both can be ignored: an allocator without unmap keeps its blocks mapped, and one that has crashed throws
            // again at the next call.
            allocation.maps = 0;
        }
        A last = allocations.remove(allocations.size() - 1);
        if (allocation.place < allocations.size()) {
            last.place = allocation.place;
            allocations.set(last.place, last);
        }
        allocation.owner = null;
        return allocation;
    }

    @SuppressWarnings("ReferenceEquality") // Ownership is by identity.
    private A live(Allocation allocation) {
        if (allocation instanceof BaseAllocation base && base.owner == this) {
            return allocationClass.cast(allocation);
        }
        throw new IllegalStateException(allocation.request() + " was destroyed already, or is another allocator's");
    }

    private A mapped(Allocation allocation) {
        A live = live(allocation);
        if (live.maps == 0) {
            throw new IllegalStateException(live.request() + " is not mapped");
        }
        return live;
    }
}
