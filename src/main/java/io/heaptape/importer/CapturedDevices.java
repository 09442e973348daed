package io.heaptape.importer;

import io.heaptape.device.DeviceJson;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import io.heaptape.record.IntentRule;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a capture says of its physical devices, and which of them the trace is of: the first to allocate memory. */
final class CapturedDevices {

    private final Map<Long, String> names = new HashMap<>();
    private final Map<Long, Fields> limits = new HashMap<>();
    private final Map<Long, Fields> memories = new HashMap<>();
    private final Map<Long, Long> maxSizes = new HashMap<>();
    private final Map<Long, Long> physicalOf = new HashMap<>();
    private @Nullable Long chosen;
    private @Nullable DeviceProfile profile;
    private int typesUsed;

    void properties(Fields args) {
        long physical = args.number("physicalDevice");
        Fields properties = CapturedValues.inner(args.object("pProperties"), "properties");
        names.put(physical, properties.text("deviceName"));
        limits.put(physical, properties.object("limits"));
        Fields link = CapturedValues.chained(args.object("pProperties"), "maxMemoryAllocationSize");
        if (link.has("maxMemoryAllocationSize") && DeviceJson.clampedSize(link, "maxMemoryAllocationSize") > 0) {
            maxSizes.put(physical, DeviceJson.clampedSize(link, "maxMemoryAllocationSize"));
        }
        profile = null;
    }

    void memory(Fields args) {
        memory(
                args.number("physicalDevice"),
                CapturedValues.inner(args.object("pMemoryProperties"), "memoryProperties"));
    }

    /** Reads one of the capture layer's own notes. In a trimmed capture, these are all there is of a device. */
    void noted(String command, Fields args) {
        if (command.equals("SetDevicePropertiesCommand")) {
            names.put(args.number("physical_device_id"), args.text("device_name"));
            profile = null;
        } else if (command.equals("SetDeviceMemoryPropertiesCommand")) {
            memory(args.number("physical_device_id"), args);
        }
    }

    private void memory(long physical, Fields memory) {
        // The first answer is kept: engines ask again every frame for the budget, and the layout does not change.
        if (memories.putIfAbsent(physical, memory) == null) {
            memory.objects("memoryHeaps").forEach(heap -> heap.put("flags", CapturedValues.flags(heap, "flags")));
            memory.objects("memoryTypes")
                    .forEach(type -> type.put("propertyFlags", CapturedValues.flags(type, "propertyFlags")));
        }
    }

    void created(Fields args) {
        physicalOf.put(CapturedValues.handle(args, "pDevice"), args.number("physicalDevice"));
    }

    /** Whether memory of a type on this logical device belongs in the trace. */
    boolean claims(long device, int type) {
        Long physical = physicalOf.getOrDefault(
                device, memories.size() == 1 ? memories.keySet().iterator().next() : 0L);
        if (chosen == null) {
            chosen = physical;
            profile = null;
        }
        if (chosen.equals(physical)) {
            typesUsed = Math.max(typesUsed, type + 1);
        }
        return chosen.equals(physical);
    }

    private long physical() {
        return chosen != null
                ? chosen
                : memories.keySet().stream().min(Long::compare).orElse(0L);
    }

    /** The capture device, or null if the capture does not have its memory types. */
    @Nullable
    DeviceProfile profile() {
        if (profile == null && memories.containsKey(physical())) {
            profile = DeviceJson.fromVulkan(name(), memories.get(physical()), limits());
        }
        return profile;
    }

    /**
     * The capture device, or else one on which every recorded placement is legal. With no device at all, the recorded
     * type indexes would be taken at their word on any other.
     */
    @Nullable
    DeviceProfile profileOrStandIn() {
        return profile() != null || typesUsed == 0
                ? profile()
                : new DeviceProfile(
                        name(),
                        List.of(new DeviceProfile.Heap(DeviceProfile.MAX_BYTES, 1)),
                        Collections.nCopies(typesUsed, new DeviceProfile.MemoryType(0, IntentRule.UNKNOWN_TYPE)),
                        limits());
    }

    /** What the capture leaves unsaid of the device that its memory is on. */
    Optional<String> unknown() {
        if (typesUsed == 0 || (profile() != null && limits.containsKey(physical()))) {
            return Optional.empty();
        }
        return Optional.of("the capture does not have the device's "
                + (profile() == null ? "memory types, so any may hold anything" : "limits, so none apply")
                + "; name a --device to compare allocators on");
    }

    private String name() {
        return names.getOrDefault(physical(), "unnamed device");
    }

    private DeviceProfile.Limits limits() {
        Fields known = limits.get(physical());
        long maxSize = maxSizes.getOrDefault(physical(), DeviceProfile.MAX_BYTES);
        return known == null ? DeviceJson.unstatedLimits(maxSize) : DeviceJson.limits(known, maxSize);
    }
}
