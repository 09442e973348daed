package io.heaptape.importer.gfxr;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Fields;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.record.raw.GpuIdentity;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a capture says of its physical devices, and which GPU the trace is of: the first to allocate memory. */
final class CapturedDevices {
    /** A {@code VkPhysicalDevice}. Each instance has its own for a GPU. */
    private static final class Physical {
        final long handle;
        long instance;
        String uuid = "";

        @Nullable
        String name;

        @Nullable
        Fields limits;

        @Nullable
        Fields memory;

        long maxSize = DeviceProfile.MAX_BYTES;

        Physical(long handle) {
            this.handle = handle;
        }

        GpuIdentity identity() {
            return new GpuIdentity(
                    name,
                    memory == null
                            ? null
                            : DeviceJson.fromVulkan("", memory, DeviceJson.unstatedLimits(1), remark -> {}),
                    uuid,
                    instance,
                    handle);
        }
    }

    private final SortedMap<Long, Physical> physicals = new TreeMap<>();
    private final Map<Long, Physical> physicalOf = new HashMap<>();
    /** The trace's GPU, once for each instance that has allocated on it. */
    private final Set<Physical> chosen = new LinkedHashSet<>();

    private final Set<String> remarks = new LinkedHashSet<>();
    private @Nullable DeviceProfile profile;
    private int typesUsed;

    /** A physical device that something is about to be learnt of. */
    private Physical physical(long handle) {
        profile = null;
        return physicals.computeIfAbsent(handle, Physical::new);
    }

    void enumerated(Fields args) {
        for (String handle : args.texts("pPhysicalDevices")) {
            if (handle.matches("\\d{1,18}")) {
                physical(Long.parseLong(handle)).instance = CapturedValues.handle(args, "instance");
            }
        }
    }

    void properties(Fields args) {
        Physical physical = physical(args.number("physicalDevice"));
        Fields properties = args.object("pProperties").objectOrSelf("properties");
        physical.name = properties.text("deviceName");
        physical.limits = properties.object("limits");
        Fields identity = CapturedValues.chained(args.object("pProperties"), "deviceUUID");
        if (identity.has("deviceUUID")) {
            physical.uuid = String.join(" ", identity.texts("deviceUUID"));
        }
        Fields link = CapturedValues.chained(args.object("pProperties"), "maxMemoryAllocationSize");
        if (link.has("maxMemoryAllocationSize") && DeviceJson.clampedSize(link, "maxMemoryAllocationSize") > 0) {
            physical.maxSize = DeviceJson.clampedSize(link, "maxMemoryAllocationSize");
        }
    }

    void memory(Fields args) {
        memory(args.number("physicalDevice"), args.object("pMemoryProperties").objectOrSelf("memoryProperties"));
    }

    /** Reads one of the capture layer's own notes. In a trimmed capture, these are all there is of a device. */
    void noted(String command, Fields args) {
        if (command.equals("SetDevicePropertiesCommand") && args.has("device_name")) {
            physical(args.number("physical_device_id")).name = args.text("device_name");
        } else if (command.equals("SetDeviceMemoryPropertiesCommand") && args.has("physical_device_id")) {
            memory(args.number("physical_device_id"), args);
        }
    }

    private void memory(long handle, Fields memory) {
        // The first answer is kept: engines ask again every frame for the budget, and the layout does not change. Some
        // converters leave the layer's note empty.
        Physical physical = physical(handle);
        if (physical.memory == null
                && !memory.objects("memoryTypes").isEmpty()
                && !memory.objects("memoryHeaps").isEmpty()) {
            physical.memory = memory;
            memory.objects("memoryHeaps").forEach(heap -> heap.put("flags", CapturedValues.flags(heap, "flags")));
            memory.objects("memoryTypes")
                    .forEach(type -> type.put("propertyFlags", CapturedValues.flags(type, "propertyFlags")));
        }
    }

    void created(Fields args) {
        physicalOf.put(CapturedValues.handle(args, "pDevice"), physical(args.number("physicalDevice")));
    }

    private List<Physical> described() {
        return physicals.values().stream()
                .filter(physical -> physical.memory != null)
                .toList();
    }

    /** Whether memory of a type on this logical device belongs in the trace. */
    boolean claims(long device, int type) {
        Physical physical = physicalOf.computeIfAbsent(
                device, unused -> described().size() == 1 ? described().get(0) : physical(0));
        if (!chosen.contains(physical)
                && !chosen.stream().allMatch(other -> physical.identity().isSameGpu(other.identity()))) {
            return false;
        }
        if (chosen.add(physical)) {
            profile = null;
        }
        typesUsed = Math.max(typesUsed, type + 1);
        return true;
    }

    /** What any instance knows of the trace's GPU. */
    private <T> Optional<T> known(Function<Physical, @Nullable T> fact) {
        return (chosen.isEmpty() ? described().stream().limit(1) : chosen.stream())
                .<T>flatMap(physical -> Stream.ofNullable(fact.apply(physical)))
                .findFirst();
    }

    /** The capture device, or null if the capture does not have its memory types. */
    @Nullable
    DeviceProfile profile() {
        if (profile == null) {
            remarks.clear();
            profile = known(physical -> physical.memory)
                    .map(memory -> DeviceJson.fromVulkan(name(), memory, limits(), remarks::add))
                    .orElse(null);
        }
        return profile;
    }

    /**
     * The capture device, or else a stand-in on which every recorded placement is legal. If the trace named no device,
     * a replay on another would take the recorded memory type indexes literally.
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
        if (typesUsed == 0
                || (profile() != null && known(physical -> physical.limits).isPresent())) {
            return Optional.empty();
        }
        return Optional.of("the capture does not have the device's "
                + (profile() == null ? "memory types, so any may hold anything" : "limits, so none apply")
                + "; name a --device to compare allocators on");
    }

    /** What the capture says of its device that cannot be, and what stands in for it. */
    Set<String> remarks() {
        profileOrStandIn();
        return remarks;
    }

    private String name() {
        return known(physical -> physical.name).orElse("unnamed device");
    }

    private DeviceProfile.Limits limits() {
        long maxSize = known(physical -> physical.limits == null ? null : physical.maxSize)
                .orElse(DeviceProfile.MAX_BYTES);
        return known(physical -> physical.limits)
                .map(limits -> DeviceJson.reportedLimits(limits, maxSize, remarks::add))
                .orElse(DeviceJson.unstatedLimits(maxSize));
    }
}
