package io.heaptape.device;

import io.heaptape.device.DeviceProfile.Heap;
import io.heaptape.device.DeviceProfile.Limits;
import io.heaptape.device.DeviceProfile.MemoryType;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import java.util.Arrays;
import java.util.List;

/**
 * The built-in profiles. The figures of real GPUs are from reports that their owners sent to Sascha Willems's Vulkan
 * Hardware Database, vulkan.gpuinfo.org (CC BY 4.0).
 */
public final class Profiles {
    /** A built-in profile, and the GPU and report that its figures are from. */
    public record Entry(DeviceProfile profile, String source) {}

    private static final long ANY_COUNT = 0xffffffffL;

    // Each type is written as 0xHFF: its heap, then its VkMemoryPropertyFlags.
    private static final List<Entry> ENTRIES = List.of(
            entry(
                    "desktop",
                    "a generic desktop; no real GPU",
                    List.of(local(8 * Sizes.GIB), host(16 * Sizes.GIB)),
                    types(0x001, 0x106, 0x10e),
                    new Limits(1024, 64, 4096, DeviceProfile.MAX_BYTES)),
            entry(
                    "gtx1060",
                    "NVIDIA GeForce GTX 1060 6GB, report 38571",
                    List.of(local(0x178d00000L), host(0x3fe33a000L), local(0xd600000L)),
                    types(0x100, 0x100, 0x100, 0x100, 0x100, 0x100, 0x100, 0x001, 0x106, 0x10e, 0x207),
                    new Limits(1024, 64, ANY_COUNT, 4292870144L)),
            entry(
                    "gtx660ti",
                    "NVIDIA GeForce GTX 660 Ti, report 38517",
                    List.of(local(0x7ce40000L), host(0x1ff144000L)),
                    types(0x100, 0x100, 0x100, 0x100, 0x100, 0x100, 0x100, 0x001, 0x001, 0x106, 0x10e),
                    new Limits(65536, 64, 4096, 4292870144L)),
            entry(
                    "rtx3080",
                    "NVIDIA GeForce RTX 3080 without resizable BAR, report 38242",
                    List.of(local(0x274500000L), host(0x3fe7a0000L), local(0xd600000L)),
                    types(0x100, 0x001, 0x001, 0x106, 0x10e, 0x207),
                    new Limits(1024, 64, ANY_COUNT, 4292870144L)),
            entry(
                    "rtx3080-rebar",
                    "NVIDIA GeForce RTX 3080 with resizable BAR, report 38812",
                    List.of(local(0x274500000L), host(0x7e34fe000L)),
                    types(0x100, 0x001, 0x001, 0x106, 0x10e, 0x007),
                    new Limits(1024, 64, ANY_COUNT, 4292870144L)),
            entry(
                    "rx6800xt",
                    "AMD Radeon RX 6800 XT on Windows, report 33697",
                    List.of(new Heap(0x3ef000000L, 3), host(0x7ed800000L), new Heap(0x10000000L, 3)),
                    types(
                            0x001, 0x106, 0x207, 0x10e, 0x0c1, 0x1c6, 0x2c7, 0x1ce, 0x001, 0x106, 0x207, 0x10e, 0x0c1,
                            0x1c6, 0x2c7, 0x1ce),
                    new Limits(1, 128, ANY_COUNT, 2 * Sizes.GIB)),
            entry(
                    "steam-deck",
                    "Steam Deck (RADV Van Gogh), report 34224",
                    List.of(host(0xbeaaa000L), local(0x17d556000L)),
                    types(0x101, 0x101, 0x006, 0x107, 0x107, 0x00e, 0x00e, 0x1c1, 0x0c6, 0x1c7, 0x0ce),
                    new Limits(1, 64, ANY_COUNT, 4294967292L)),
            entry(
                    "uhd620",
                    "Intel UHD Graphics 620, report 38709",
                    List.of(local(0xe2d8c0ceL)),
                    types(0x007, 0x00f),
                    new Limits(1, 1, 929164, 3805855950L)),
            entry(
                    "arc-a770",
                    "Intel Arc A770, report 38121",
                    List.of(local(0x3f8000000L), host(0x7fd92a800L)),
                    types(0x001, 0x106, 0x10e, 0x007),
                    new Limits(1, 1, 8638762, 4294901760L)),
            entry(
                    "adreno740",
                    "Qualcomm Adreno 740, report 38166",
                    List.of(local(0x1c294c000L), local(0x10000000L)),
                    types(0x001, 0x001, 0x001, 0x00b, 0x007, 0x007, 0x00f, 0x121, 0x011),
                    new Limits(1, 1, ANY_COUNT, Sizes.GIB)),
            entry(
                    "mali-g52",
                    "Arm Mali-G52 MC2, report 38168",
                    List.of(local(0x166d54000L)),
                    types(0x007, 0x00b, 0x011),
                    new Limits(4096, 64, ANY_COUNT, 6020218880L)),
            entry(
                    "mali-g78",
                    "Arm Mali-G78, report 36541",
                    List.of(local(0x15ca40000L), local(0x6400000L)),
                    types(0x007, 0x00b, 0x011, 0x121),
                    new Limits(1, 64, 16384, 5849219072L)),
            entry(
                    "apple-m1",
                    "Apple M1 on MoltenVK, report 38514",
                    List.of(local(8 * Sizes.GIB)),
                    types(0x001, 0x00f, 0x011),
                    new Limits(16, 16, 1073741824, 4 * Sizes.GIB)),
            entry(
                    "raspberry-pi4",
                    "Raspberry Pi 4 (V3D 4.2), report 22785",
                    List.of(local(0x76832000L)),
                    types(0x007),
                    new Limits(256, 256, 485426, Sizes.GIB)));

    private Profiles() {}

    /** Every built-in profile. */
    public static List<Entry> all() {
        return ENTRIES;
    }

    /**
     * The profile of a name, such as {@code gtx1060}.
     *
     * @throws IllegalArgumentException if there is none
     */
    public static DeviceProfile named(String name) {
        return Words.choose("device", name, ENTRIES, entry -> entry.profile.name()).profile;
    }

    private static Entry entry(String name, String source, List<Heap> heaps, List<MemoryType> types, Limits limits) {
        return new Entry(new DeviceProfile(name, heaps, types, limits), source);
    }

    private static Heap local(long size) {
        return new Heap(size, 1);
    }

    private static Heap host(long size) {
        return new Heap(size, 0);
    }

    private static List<MemoryType> types(int... packed) {
        return Arrays.stream(packed)
                .mapToObj(type -> new MemoryType(type >> 8, type & 0xff))
                .toList();
    }
}
