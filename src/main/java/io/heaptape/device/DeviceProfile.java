package io.heaptape.device;

import io.heaptape.internal.Words;
import java.util.List;
import java.util.Map;

/**
 * What an allocator needs to know of a device: its heaps, memory types and limits.
 *
 * @param leastAlignments alignments to which a replay raises those recorded on another device, by kind
 */
public record DeviceProfile(
        String name, List<Heap> heaps, List<MemoryType> types, Limits limits, Map<Kind, Long> leastAlignments) {
    /** The largest heap, block or alignment: 1 PiB. It keeps sums of sizes far from overflowing. */
    public static final long MAX_BYTES = 1L << 50;

    /** A {@code VkMemoryHeap}. */
    public record Heap(long size, int flags) {
        public Heap {
            require(size >= 0 && size <= MAX_BYTES, "a heap's size must be from 0 to 2^50, not " + size);
        }

        public boolean deviceLocal() {
            return (flags & 1) != 0;
        }

        /** Whether this is a tile's memory, which keeps nothing from one submission to the next. */
        public boolean tileMemory() {
            return (flags & 8) != 0;
        }
    }

    /** A {@code VkMemoryType}: the index of its heap, and its {@link MemoryFlags}. */
    public record MemoryType(int heap, int flags) {
        /** Whether the type has every one of the given flags. */
        public boolean has(int wanted) {
            return (flags & wanted) == wanted;
        }

        /** Whether the host sees this memory only through flushes and invalidations. */
        public boolean nonCoherent() {
            return has(MemoryFlags.HOST_VISIBLE) && !has(MemoryFlags.HOST_COHERENT);
        }
    }

    /** Vulkan's limits of the same names. A device that states no largest allocation has {@link #MAX_BYTES}. */
    public record Limits(
            long bufferImageGranularity,
            long nonCoherentAtomSize,
            long maxMemoryAllocationCount,
            long maxMemoryAllocationSize) {
        public Limits {
            requirePowerOfTwo("bufferImageGranularity", bufferImageGranularity);
            requirePowerOfTwo("nonCoherentAtomSize", nonCoherentAtomSize);
            require(maxMemoryAllocationCount > 0, "maxMemoryAllocationCount must be at least 1");
            require(maxMemoryAllocationSize > 0, "maxMemoryAllocationSize must be at least 1");
            maxMemoryAllocationSize = Math.min(maxMemoryAllocationSize, MAX_BYTES);
        }
    }

    /** Refuses, with an {@link IllegalArgumentException}, a profile that Vulkan does not allow. */
    public DeviceProfile {
        heaps = List.copyOf(heaps);
        types = List.copyOf(types);
        leastAlignments = Map.copyOf(leastAlignments);
        require(!types.isEmpty(), "the device has no memory types");
        require(types.size() <= 32, "the device has " + types.size() + " memory types; Vulkan allows 32");
        require(heaps.size() <= 16, "the device has " + heaps.size() + " heaps; Vulkan allows 16");
        for (int i = 0; i < types.size(); i++) {
            int heap = types.get(i).heap();
            require(
                    heap >= 0 && heap < heaps.size(),
                    "memory type " + i + " is in heap " + heap + ", but the device has "
                            + Words.count(heaps.size(), "heap"));
        }
        leastAlignments.values().forEach(alignment -> requirePowerOfTwo("a least alignment", alignment));
    }

    /** A profile that raises no alignment. */
    public DeviceProfile(String name, List<Heap> heaps, List<MemoryType> types, Limits limits) {
        this(name, heaps, types, limits, Map.of());
    }

    /** The heap that a memory type draws on. */
    public Heap heapOf(int type) {
        return heaps.get(types.get(type).heap());
    }

    private static void requirePowerOfTwo(String what, long value) {
        require(
                Long.bitCount(value) == 1 && value > 0 && value <= MAX_BYTES,
                what + " must be a power of two up to 2^50, not " + value);
    }

    private static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalArgumentException(otherwise);
        }
    }
}
