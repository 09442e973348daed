package io.heaptape.replay.choice;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;

/**
 * An allocator that grants whatever the engine was granted, without placing it. A run with it is quick, and gives the
 * right live bytes, floor and engine mistakes. Its blocks and violations mean nothing.
 */
public final class CountingAllocator implements Allocator, EventFollower {
    private record Counted(Request request, Block block) implements Allocation {
        @Override
        public long offset() {
            return 0;
        }

        @Override
        public long size() {
            return LiveAllocation.UNPLACED;
        }
    }

    private static final DeviceProfile ANY_DEVICE = new DeviceProfile(
            "any",
            List.of(new DeviceProfile.Heap(DeviceProfile.MAX_BYTES, 1)),
            Collections.nCopies(
                    32,
                    new DeviceProfile.MemoryType(
                            0, MemoryFlags.DEVICE_LOCAL | MemoryFlags.HOST_VISIBLE | MemoryFlags.HOST_COHERENT)),
            new DeviceProfile.Limits(1, 1, Long.MAX_VALUE, DeviceProfile.MAX_BYTES));

    private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

    private final Block block;
    private Event current = new Event.Frame();

    private CountingAllocator(Device device) {
        block = device.allocate(0, 1);
    }

    public static AllocatorFactory factory() {
        return CountingAllocator::new;
    }

    /** A device on which every type exists and can be mapped. It also serves a trace that names none. */
    public static DeviceChoice device() {
        return new DeviceChoice.Simulated(ANY_DEVICE);
    }

    @Override
    public void follow(Event event) {
        current = event;
    }

    @Override
    public int select(Request request) {
        return 0;
    }

    @Override
    public Allocation allocate(Request request) {
        if (((Event.Allocate) current).outcome() instanceof Outcome.Failed) {
            throw new AllocationException(AllocationException.Reason.UNSUPPORTED, "it failed when recorded");
        }
        return new Counted(request, block);
    }

    @Override
    public ByteBuffer map(Allocation allocation, long offset, int size) {
        if (current instanceof Event.Access access && access.failed()) {
            throw new DeviceException(DeviceException.MEMORY_MAP_FAILED, "it failed when recorded");
        }
        return NO_BYTES;
    }

    @Override
    public void unmap(Allocation allocation) {}

    @Override
    public void flush(Allocation allocation, long offset, long size) {}

    @Override
    public void invalidate(Allocation allocation, long offset, long size) {}

    @Override
    public void destroy(Allocation allocation) {}

    @Override
    public void release() {}

    @Override
    public List<Allocation> shutdown() {
        return List.of();
    }
}
