package io.heaptape.device.files;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.DeviceProfile.Heap;
import io.heaptape.device.DeviceProfile.Limits;
import io.heaptape.device.DeviceProfile.MemoryType;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A profile as Heaptape's own device file has it, which is also its form in a JSON Lines header. */
public final class DeviceJson {
    static final String GRANULARITY = "bufferImageGranularity";
    static final String ATOM = "nonCoherentAtomSize";
    static final String MAX_COUNT = "maxMemoryAllocationCount";
    static final String MAX_SIZE = "maxMemoryAllocationSize";

    /** The {@code maxMemoryAllocationCount} that Vulkan requires of every device. */
    public static final long LEAST_COUNT = 4096;

    private static final int KNOWN_HEAP_FLAGS = 0xf;

    private DeviceJson() {}

    public static DeviceProfile read(Fields device, String defaultName) {
        device.only("name", "heaps", "types", "limits", "leastAlignments", "integrated");
        List<Heap> heaps = new ArrayList<>();
        for (Fields heap : device.objects("heaps")) {
            heap.only("size", "flags");
            heaps.add(heap.checked(() -> new Heap(heap.number("size"), FlagNames.HEAP.read(heap, "flags"))));
        }
        List<MemoryType> types = new ArrayList<>();
        for (Fields type : device.objects("types")) {
            type.only("heap", "flags");
            types.add(new MemoryType((int) type.between("heap", 0, 15), FlagNames.MEMORY.read(type, "flags")));
        }
        Fields limits = device.object("limits").only(GRANULARITY, ATOM, MAX_COUNT, MAX_SIZE);
        Fields least = device.objectOrEmpty("leastAlignments")
                .only(Stream.of(Kind.values()).map(Words::of).toList());
        Map<Kind, Long> alignments = new EnumMap<>(Kind.class);
        for (Kind kind : Kind.values()) {
            if (least.has(Words.of(kind))) {
                alignments.put(kind, least.number(Words.of(kind)));
            }
        }
        Limits read = limits.checked(() -> new Limits(
                limits.number(GRANULARITY),
                limits.number(ATOM),
                limits.number(MAX_COUNT),
                limits.number(MAX_SIZE, DeviceProfile.MAX_BYTES)));
        return device.checked(
                () -> new DeviceProfile(device.text("name", defaultName), heaps, types, read, alignments));
    }

    /** Reads the limits that a driver reported, under Vulkan's names. Some give 0, which no limit can be. */
    public static Limits reportedLimits(Fields limits, long maxSize, Consumer<String> remarks) {
        return limits.checked(() -> new Limits(
                limit(limits, GRANULARITY, 1, remarks),
                limit(limits, ATOM, 1, remarks),
                limit(limits, MAX_COUNT, LEAST_COUNT, remarks),
                maxSize));
    }

    private static long limit(Fields limits, String key, long least, Consumer<String> remarks) {
        if (limits.number(key) == 0) {
            remarks.accept(
                    limits.place(key) + ": " + key + " is 0, so " + least + " is used, the least that Vulkan allows");
            return least;
        }
        return limits.number(key);
    }

    /**
     * The most permissive limits, for a source that states none, so that its placements are not reported as violations.
     */
    public static Limits unstatedLimits(long maxSize) {
        return new Limits(1, 1, 0xffffffffL, maxSize);
    }

    /** Reads {@code VkPhysicalDeviceMemoryProperties} under Vulkan's names. */
    public static DeviceProfile fromVulkan(String name, Fields memory, Limits limits, Consumer<String> remarks) {
        List<MemoryType> types = new ArrayList<>();
        for (Fields type : counted(memory, "memoryTypes", "memoryTypeCount")) {
            types.add(new MemoryType(type.bits("heapIndex"), type.bits("propertyFlags", 0)));
        }
        List<Heap> heaps = new ArrayList<>();
        for (Fields heap : counted(memory, "memoryHeaps", "memoryHeapCount")) {
            boolean local =
                    types.stream().anyMatch(type -> type.heap() == heaps.size() && type.has(MemoryFlags.DEVICE_LOCAL));
            heaps.add(new Heap(clampedSize(heap, "size"), heapFlags(heap, local, remarks)));
        }
        return memory.checked(() -> new DeviceProfile(name, heaps, types, limits));
    }

    /** Where a heap's flags cannot be read, its memory types still tell whether it is device-local. */
    private static int heapFlags(Fields heap, boolean local, Consumer<String> remarks) {
        try {
            int flags = heap.bits("flags", 0);
            if ((flags & ~KNOWN_HEAP_FLAGS) != 0) {
                remarks.accept(heap.place("flags") + ": the heap flags "
                        + FlagNames.HEAP.describe(flags & ~KNOWN_HEAP_FLAGS) + " are unknown, and have no effect");
            }
            return flags;
        } catch (HeaptapeException e) {
            remarks.accept(heap.place("flags") + ": the heap's flags are unknown, so it is taken to be "
                    + (local ? "" : "not ") + "device-local, as its memory types are");
            return local ? 1 : 0;
        }
    }

    /** The elements in use of an array, which some writers give at its full fixed length. */
    private static List<Fields> counted(Fields memory, String array, String count) {
        return memory.objects(array).stream()
                .limit(memory.number(count, Long.MAX_VALUE))
                .toList();
    }

    /** A size from a driver, some of which say "no limit" with 2^64 - 1. */
    public static long clampedSize(Fields fields, String key) {
        return fields.text(key).matches("0[xX][1-9a-fA-F]\\p{XDigit}{13,15}|[1-9]\\d{16,19}")
                ? DeviceProfile.MAX_BYTES
                : Math.min(fields.number(key), DeviceProfile.MAX_BYTES);
    }

    /** The profile as maps and lists, for {@link Json}. */
    public static Map<String, Object> write(DeviceProfile profile) {
        Map<String, Object> limits = new LinkedHashMap<>();
        limits.put(GRANULARITY, profile.limits().bufferImageGranularity());
        limits.put(ATOM, profile.limits().nonCoherentAtomSize());
        limits.put(MAX_COUNT, profile.limits().maxMemoryAllocationCount());
        if (profile.limits().maxMemoryAllocationSize() < DeviceProfile.MAX_BYTES) {
            limits.put(MAX_SIZE, profile.limits().maxMemoryAllocationSize());
        }
        Map<String, Object> device = new LinkedHashMap<>();
        device.put("name", profile.name());
        device.put(
                "heaps",
                profile.heaps().stream()
                        .map(h -> flagged("size", h.size(), FlagNames.HEAP.of(h.flags())))
                        .toList());
        device.put(
                "types",
                profile.types().stream()
                        .map(t -> flagged("heap", t.heap(), FlagNames.MEMORY.of(t.flags())))
                        .toList());
        device.put("limits", limits);
        if (!profile.leastAlignments().isEmpty()) {
            Map<String, Long> least = new TreeMap<>();
            profile.leastAlignments().forEach((kind, alignment) -> least.put(Words.of(kind), alignment));
            device.put("leastAlignments", least);
        }
        return device;
    }

    private static Map<String, Object> flagged(String key, long value, List<String> flags) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put(key, value);
        object.put("flags", flags);
        return object;
    }
}
