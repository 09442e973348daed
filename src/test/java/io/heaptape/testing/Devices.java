package io.heaptape.testing;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.DeviceProfile.Heap;
import io.heaptape.device.DeviceProfile.Limits;
import io.heaptape.device.DeviceProfile.MemoryType;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Sizes;
import java.util.List;
import java.util.stream.IntStream;

/** Small profiles for tests. */
public final class Devices {
    public static final int COHERENT = MemoryFlags.DEVICE_LOCAL | MemoryFlags.HOST_VISIBLE | MemoryFlags.HOST_COHERENT;
    public static final int NON_COHERENT = MemoryFlags.DEVICE_LOCAL | MemoryFlags.HOST_VISIBLE;

    private Devices() {}

    /** One heap of 16 GiB with one coherent type. */
    public static DeviceProfile withGranularity(long granularity) {
        return single(16 * Sizes.GIB, COHERENT, granularity, 4096);
    }

    public static DeviceProfile single(long heap, int flags, long granularity, long maxCount) {
        return new DeviceProfile(
                "test",
                List.of(new Heap(heap, 1)),
                List.of(new MemoryType(0, flags)),
                new Limits(granularity, 64, maxCount, Long.MAX_VALUE));
    }

    /** Types are given as pairs of heap and flags. */
    public static DeviceProfile of(List<Long> heaps, int... types) {
        return new DeviceProfile(
                "test",
                heaps.stream().map(size -> new Heap(size, 1)).toList(),
                IntStream.range(0, types.length / 2)
                        .mapToObj(i -> new MemoryType(types[2 * i], types[2 * i + 1]))
                        .toList(),
                new Limits(1024, 64, 4096, Long.MAX_VALUE));
    }
}
