package io.heaptape.record.raw;

import io.heaptape.device.DeviceProfile;
import org.jspecify.annotations.Nullable;

/**
 * What a recorder knows of a {@code VkPhysicalDevice}. What it does not know is null, empty or 0.
 *
 * @param memory has the heaps and memory types
 * @param instance any number that no other {@code VkInstance} of the process has had
 */
public record GpuIdentity(
        @Nullable String name, @Nullable DeviceProfile memory, String uuid, long instance, long handle) {
    /** Whether another is this GPU again. With no UUIDs, two cards of one model in two instances pass for one. */
    public boolean isSameGpu(GpuIdentity other) {
        if ((name != null && other.name != null && !name.equals(other.name))
                || (memory != null && other.memory != null && !memory.types().equals(other.memory.types()))) {
            return false;
        }
        if (!uuid.isEmpty() && !other.uuid.isEmpty() && !uuid.equals(other.uuid)) {
            return false;
        }
        // Under one handle a GPU can show other heaps, where VMA has cut them to a limit.
        if (handle != 0 && handle == other.handle) {
            return true;
        }
        boolean bothPlaced = instance != 0 && other.instance != 0;
        if (bothPlaced && instance == other.instance) {
            return false;
        }
        return (memory == null || other.memory == null)
                ? bothPlaced
                : memory.heaps().equals(other.memory.heaps());
    }
}
