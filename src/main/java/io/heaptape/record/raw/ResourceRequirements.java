package io.heaptape.record.raw;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;

/** What a resource needs of its memory. Values that no driver would give are put right, so that recording goes on. */
public record ResourceRequirements(long size, long alignment, int typeBits, Request.Dedicated dedicated) {
    public ResourceRequirements {
        size = size < 0 ? Long.MAX_VALUE : Math.max(1, size);
        alignment = alignment(alignment);
    }

    public static long alignment(long given) {
        return given <= 0 ? 1 : Math.min(Long.lowestOneBit(given), DeviceProfile.MAX_BYTES);
    }

    /** From the members of {@code VkMemoryDedicatedRequirements}. */
    public static Request.Dedicated dedication(boolean prefers, boolean requires) {
        if (requires) {
            return Request.Dedicated.REQUIRED;
        }
        return prefers ? Request.Dedicated.PREFERRED : Request.Dedicated.NO;
    }

    public Request.Builder addTo(Request created) {
        return created.toBuilder()
                .size(size)
                .alignment(alignment)
                .typeBits(typeBits)
                .dedicated(dedicated);
    }
}
