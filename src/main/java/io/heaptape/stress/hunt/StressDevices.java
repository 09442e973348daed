package io.heaptape.stress.hunt;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.DeviceChoice;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The devices that bring out bugs: real GPUs for their pages, atoms and odd types, and some with limits that are soon met. */
public final class StressDevices {
    public static final List<DeviceChoice> DEVICES = Stream.of(
                    Profiles.named("gtx1060"),
                    Profiles.named("mali-g52"),
                    Profiles.named("gtx660ti"),
                    Profiles.named("steam-deck"),
                    made("large-pages", 131072, 256, 4096, 4 * Sizes.GIB),
                    made("small-pages", 16, 256, 4096, 4 * Sizes.GIB),
                    made("small-heaps", 256, 64, 4096, 512 * Sizes.MIB),
                    made("few-blocks", 1024, 128, 12, 4 * Sizes.GIB))
            .<DeviceChoice>map(DeviceChoice.Simulated::new)
            .toList();

    private StressDevices() {}

    /** One of those, by its name. Some are known nowhere else. */
    public static Optional<DeviceChoice> named(String name) {
        return DEVICES.stream().filter(device -> device.label().equals(name)).findFirst();
    }

    /** A discrete GPU whose cached memory is not coherent, with a window of half a heap. */
    private static DeviceProfile made(String name, long page, long atom, long count, long heap) {
        int mappable = MemoryFlags.HOST_VISIBLE | MemoryFlags.HOST_COHERENT;
        return new DeviceProfile(
                name,
                List.of(
                        new DeviceProfile.Heap(heap, 1),
                        new DeviceProfile.Heap(heap, 0),
                        new DeviceProfile.Heap(heap / 2, 1)),
                List.of(
                        new DeviceProfile.MemoryType(0, MemoryFlags.DEVICE_LOCAL),
                        new DeviceProfile.MemoryType(1, MemoryFlags.HOST_VISIBLE | MemoryFlags.HOST_CACHED),
                        new DeviceProfile.MemoryType(1, mappable),
                        new DeviceProfile.MemoryType(2, MemoryFlags.DEVICE_LOCAL | mappable)),
                new DeviceProfile.Limits(page, atom, count, DeviceProfile.MAX_BYTES));
    }
}
