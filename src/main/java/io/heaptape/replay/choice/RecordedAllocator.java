package io.heaptape.replay.choice;

import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.AllocationException.Reason;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.BaseAllocation;
import io.heaptape.allocator.base.BaseAllocator;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Mapping;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Re-enacts a trace's own placements and device calls, so that an engine's allocator is checked like any other. */
final class RecordedAllocator extends BaseAllocator<RecordedAllocator.Enacted> implements EventFollower {
    static final class Enacted extends BaseAllocation {
        private final Held held;
        private final int type;

        private Enacted(Request request, Held held, long offset, long size, int type) {
            super(request, held.block, offset, size);
            this.held = held;
            this.type = type;
        }

        @Override
        public int type() {
            return type;
        }
    }

    /** A block. Where the trace does not have the device's own maps, they are made here, counted. */
    private static final class Held {
        final Block block;

        @Nullable
        Mapping mapping;

        boolean mappedByTrace;
        boolean improvised;
        long maps;

        Held(Block block) {
            this.block = block;
        }
    }

    private final Device device;
    private final boolean lenient;
    private final Map<Long, Held> blocks = new LinkedHashMap<>();
    private final Set<Long> refused = new HashSet<>();
    private boolean anyBlock;
    private Event current = new Event.Frame();

    RecordedAllocator(Device device, boolean lenient) {
        super(Enacted.class, device.profile());
        this.lenient = lenient;
        this.device = device;
    }

    @Override
    public void follow(Event event) {
        current = event;
        try {
            if (event instanceof Event.BlockAllocate allocate && allocate.result() == 0) {
                allocateBlock(allocate);
            } else if (event instanceof Event.BlockCall call && call.result() == 0 && !refused.contains(call.block())) {
                call(call, held(call.block()));
            } else if (event instanceof Event.BlockSync sync && !refused.contains(sync.block())) {
                sync(sync, held(sync.block()).block);
            }
        } catch (DeviceException e) {
            // The checker has reported a call that breaks a rule. A block that was refused fails its allocations.
        }
    }

    private void allocateBlock(Event.BlockAllocate allocate) {
        if (blocks.containsKey(allocate.block())) {
            throw new BadEventException("block " + allocate.block() + " is allocated again while it is live");
        }
        anyBlock = true;
        refused.add(allocate.block());
        blocks.put(allocate.block(), new Held(device.allocate(allocate.type(), allocate.size())));
        refused.remove(allocate.block());
    }

    /** A live block, or one that the device never gave, whose use the checker will report. */
    private Held held(long id) {
        if (!anyBlock) {
            throw new BadEventException("block " + id + " has no block-allocate event before its first use");
        }
        Held held = blocks.get(id);
        return held != null ? held : new Held(new Block(id, 0, 0, 0));
    }

    private void call(Event.BlockCall call, Held held) {
        if (call.op() == Op.BLOCK_MAP) {
            held.mapping = device.map(held.block);
            held.mappedByTrace = true;
            return;
        }
        held.mapping = null;
        held.mappedByTrace = false;
        if (call.op() == Op.BLOCK_UNMAP) {
            device.unmap(held.block);
        } else {
            blocks.remove(call.block());
            device.free(held.block);
        }
    }

    private void sync(Event.BlockSync sync, Block block) {
        if (sync.op() == Op.BLOCK_FLUSH) {
            device.flush(block, sync.offset(), sync.size());
        } else {
            device.invalidate(block, sync.offset(), sync.size());
        }
    }

    @Override
    public int select(Request request) {
        return current instanceof Event.Select select && select.type() >= 0 ? select.type() : super.select(request);
    }

    @Override
    protected Enacted place(Request request) {
        Outcome outcome = ((Event.Allocate) current).outcome();
        if (outcome instanceof Outcome.Failed failed) {
            Reason reason = Stream.of(Reason.values())
                    .filter(known -> Words.fold(known.name()).equals(Words.fold(failed.cause())))
                    .findFirst()
                    .orElse(Reason.HEAP_FULL);
            throw new AllocationException(reason, "it was recorded as " + Words.quote(failed.cause()));
        }
        if (outcome == null && lenient) {
            return improvise(request);
        }
        if (!(outcome instanceof Outcome.Placed placed)) {
            throw new BadEventException(
                    "the allocation has no recorded placement, so \"recorded\" cannot replay it; name another allocator");
        }
        if (refused.contains(placed.block())) {
            throw new AllocationException(Reason.HEAP_FULL, "the device refused block " + placed.block());
        }
        return new Enacted(request, held(placed.block()), placed.offset(), placed.size(), placed.type());
    }

    private Enacted improvise(Request request) {
        int mappable = Math.max(
                0,
                selection()
                        .next(
                                Request.builder(1)
                                        .required(MemoryFlags.HOST_VISIBLE)
                                        .build(),
                                0));
        Held own = new Held(device.allocate(mappable, Math.min(request.size(), DeviceProfile.MAX_BYTES)));
        own.improvised = true;
        return new Enacted(request, own, 0, request.size(), mappable);
    }

    /** The trace's own blocks go when it says so. */
    @Override
    protected void free(Enacted allocation) {
        if (allocation.held.improvised) {
            device.free(allocation.block());
        }
    }

    @Override
    protected ByteBuffer addMap(Enacted allocation, long offset, int size) {
        if (current instanceof Event.Access access && access.failed()) {
            throw new DeviceException(DeviceException.MEMORY_MAP_FAILED, "it failed when recorded");
        }
        Held held = allocation.held;
        if (held.mapping == null) {
            held.mapping = device.map(held.block);
        }
        ByteBuffer buffer = held.mapping.range(allocation.offset() + offset, size);
        held.maps++;
        return buffer;
    }

    @Override
    protected void dropMap(Enacted allocation) {
        Held held = allocation.held;
        if (--held.maps == 0 && !held.mappedByTrace && held.mapping != null) {
            held.mapping = null;
            device.unmap(held.block);
        }
    }

    /** The device's own flushes are events of the trace, and have been re-enacted by now. */
    @Override
    protected void sync(Enacted allocation, long offset, long size, boolean flush) {}

    @Override
    protected void freeBlocks() {
        blocks.values().forEach(held -> device.free(held.block));
        blocks.clear();
    }
}
