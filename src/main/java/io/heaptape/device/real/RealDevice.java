package io.heaptape.device.real;

import io.heaptape.device.Block;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A device that can create resources, so that a replay has the driver's own requirements and makes real use of memory. */
public interface RealDevice extends Device {
    /** The flags of memory that takes a device feature, which a replay does not enable. */
    int FEATURE_FLAGS = MemoryFlags.PROTECTED | MemoryFlags.DEVICE_COHERENT_AMD | MemoryFlags.DEVICE_UNCACHED_AMD;

    /** The bits of the memory types that take no device feature. */
    static int plainTypes(DeviceProfile profile) {
        return IntStream.range(0, profile.types().size())
                .filter(type -> (profile.types().get(type).flags() & FEATURE_FLAGS) == 0
                        && !profile.heapOf(type).tileMemory())
                .map(type -> 1 << type)
                .sum();
    }

    /** A buffer or image, and what the driver requires of its memory. */
    record Resource(Dedication identity, MemoryRequirements demands) {}

    /** Creates a resource, or returns null if the device does not support it. */
    @Nullable
    Resource create(Kind kind, long usage, CreateInfo info, CreateInfo.ImageExtras extras);

    /** Binds a resource to its memory. */
    void bind(Resource resource, Block block, long offset);

    void destroy(Resource resource);

    /** Sends the validation layer's errors, if it is on, to a listener. */
    void onValidationError(Consumer<String> listener);
}
