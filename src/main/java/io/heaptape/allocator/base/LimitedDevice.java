package io.heaptape.allocator.base;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.model.ForwardingDevice;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A device wrapper that enforces one heap budget and {@code maxMemoryAllocationCount} across all the allocators that
 * share it. A block over either limit is refused before the wrapped device sees it.
 */
public final class LimitedDevice extends ForwardingDevice {
    private final DeviceProfile profile;
    private final IntConsumer makeRoom;
    private final long[] heapBytes;
    private long count;

    /** Before a refusal, {@code makeRoom} is given the heap that is full, or -1 at the count limit. */
    public LimitedDevice(Device device, HeapBudget budget, IntConsumer makeRoom) {
        super(device);
        this.profile = budget.apply(device.profile());
        this.makeRoom = makeRoom;
        this.heapBytes = new long[profile.heaps().size()];
    }

    @Override
    public DeviceProfile profile() {
        return profile;
    }

    @Override
    public synchronized Block allocate(int type, long size, @Nullable Dedication dedication) {
        if (type < 0 || type >= profile.types().size()) {
            // Let the wrapped device reject the invalid memory type.
            return super.allocate(type, size, dedication);
        }
        int heap = profile.types().get(type).heap();
        if (!fits(heap, size)) {
            makeRoom.accept(heap);
        }
        if (!fits(heap, size)) {
            throw new DeviceException(
                    DeviceException.OUT_OF_DEVICE_MEMORY,
                    "heap " + heap + " is limited to "
                            + profile.heaps().get(heap).size() + " bytes");
        }
        long most = profile.limits().maxMemoryAllocationCount();
        if (count >= most) {
            makeRoom.accept(-1);
        }
        if (count >= most) {
            throw new DeviceException(DeviceException.TOO_MANY_OBJECTS, "maxMemoryAllocationCount is " + most);
        }
        Block block = super.allocate(type, size, dedication);
        heapBytes[heap] += size;
        count++;
        return block;
    }

    private boolean fits(int heap, long size) {
        return size <= profile.heaps().get(heap).size() - heapBytes[heap];
    }

    @Override
    public synchronized void free(Block block) {
        super.free(block);
        heapBytes[profile.types().get(block.type()).heap()] -= block.size();
        count--;
    }
}
