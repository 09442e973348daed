package io.heaptape.importer;

import io.heaptape.device.DeviceJson;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a capture says of its physical devices, and which of them the trace is of: the first to allocate memory. */
final class CapturedDevices {
    private final Map<Long, Fields> properties = new HashMap<>();
    private final Map<Long, Fields> memories = new HashMap<>();
    private final Map<Long, Long> maxSizes = new HashMap<>();
    private final Map<Long, Long> physicalOf = new HashMap<>();
    private @Nullable Long chosen;
    private @Nullable DeviceProfile profile;

    void properties(Fields args) {
        long physical = args.number("physicalDevice");
        properties.put(physical, CapturedValues.inner(args.object("pProperties"), "properties"));
        Fields link = CapturedValues.chained(args.object("pProperties"), "maxMemoryAllocationSize");
        if (link.has("maxMemoryAllocationSize") && DeviceJson.clampedSize(link, "maxMemoryAllocationSize") > 0) {
            maxSizes.put(physical, DeviceJson.clampedSize(link, "maxMemoryAllocationSize"));
        }
        profile = null;
    }

    void memory(Fields args) {
        Fields memory = CapturedValues.inner(args.object("pMemoryProperties"), "memoryProperties");
        // The first answer is kept: engines ask again every frame for the budget, and the layout does not change.
        if (memories.putIfAbsent(args.number("physicalDevice"), memory) == null) {
            memory.objects("memoryHeaps").forEach(heap -> heap.put("flags", CapturedValues.flags(heap, "flags")));
            memory.objects("memoryTypes")
                    .forEach(type -> type.put("propertyFlags", CapturedValues.flags(type, "propertyFlags")));
        }
    }

    void created(Fields args) {
        physicalOf.put(CapturedValues.handle(args, "pDevice"), args.number("physicalDevice"));
    }

    /** Whether memory of this logical device belongs in the trace. */
    boolean claims(long device) {
        Long physical = physicalOf.getOrDefault(
                device, memories.size() == 1 ? memories.keySet().iterator().next() : 0L);
        if (chosen == null) {
            chosen = physical;
            profile = null;
        }
        return chosen.equals(physical);
    }

    /** The capture device, or null if the program never asked for its memory types. */
    @Nullable
    DeviceProfile profile() {
        Long physical = chosen != null
                ? chosen
                : memories.keySet().stream().min(Long::compare).orElse(0L);
        Fields memory = memories.get(physical);
        if (profile == null && memory != null) {
            Fields known = properties.get(physical);
            long maxSize = maxSizes.getOrDefault(physical, DeviceProfile.MAX_BYTES);
            // Limits that the program never asked for must not be held against it.
            profile = known == null
                    ? DeviceJson.fromVulkan(
                            "unnamed device", memory, new DeviceProfile.Limits(1, 1, 0xffffffffL, maxSize))
                    : DeviceJson.fromVulkan(
                            known.text("deviceName"), memory, DeviceJson.limits(known.object("limits"), maxSize));
        }
        return profile;
    }
}
