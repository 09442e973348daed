package io.heaptape.device.files;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.files.FilePaths;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * A profile, and what else its source says of the GPU.
 *
 * @param integrated whether it shares the host's memory, which decides some of VMA's choices
 * @param remarks what the source says that cannot be, and what stands in for it
 */
public record Gpu(DeviceProfile profile, boolean integrated, List<String> remarks) {
    /**
     * A GPU for a bare profile. It counts as integrated if all its memory is device-local, or if it is the built-in
     * {@code steam-deck}, whose heaps do not show that it is.
     */
    public static Gpu of(DeviceProfile profile) {
        return new Gpu(profile, isUnified(profile) || profile.equals(Profiles.named("steam-deck")), List.of());
    }

    private static boolean isUnified(DeviceProfile profile) {
        return profile.heaps().stream().allMatch(DeviceProfile.Heap::deviceLocal);
    }

    /** A GPU as a driver reports it, with its {@code deviceType} as a number or a name, or else empty. */
    static Gpu reported(DeviceProfile profile, String deviceType, List<String> remarks) {
        boolean integrated = deviceType.isEmpty() ? of(profile).integrated : deviceType.matches("(?i)1|.*integrated.*");
        return new Gpu(profile, integrated, List.copyOf(remarks));
    }

    /** Reads a device file, a vulkan.gpuinfo.org report, or the text of {@code vulkaninfo}, which may have several GPUs. */
    public static List<Gpu> readAll(Path file) {
        String text = TextInput.read(file);
        if (!text.stripLeading().startsWith("{") && !text.stripLeading().startsWith("//")) {
            return VulkanInfoText.read(text, file.toString());
        }
        Fields json = Json.parse(text, file.toString(), 1);
        if (GpuinfoReport.is(json)) {
            return List.of(GpuinfoReport.read(json, FilePaths.stem(file)));
        }
        if (json.has("capabilities")
                || json.has("VkPhysicalDeviceProperties")
                || json.text("$schema", "").contains("khronos.org")) {
            throw json.error(
                    "this is a profile from vulkaninfo --json or the like; " + VulkanInfoText.ADVICE + " or --json");
        }
        return List.of(read(json, FilePaths.stem(file)));
    }

    /** Reads what {@link #file} gives. */
    public static Gpu read(Fields json, String defaultName) {
        Gpu gpu = of(DeviceJson.read(json, defaultName));
        return json.has("integrated") ? new Gpu(gpu.profile, json.flag("integrated"), List.of()) : gpu;
    }

    /** This GPU with no name, so that it equals those of the same layout. */
    public Gpu layout() {
        return nameless(profile.heaps(), profile.limits());
    }

    /** Its layout, with no bound on the size of a heap, or on the size or count of blocks. */
    public Gpu unbounded() {
        DeviceProfile.Limits limits = profile.limits();
        return nameless(
                profile.heaps().stream()
                        .map(heap -> new DeviceProfile.Heap(DeviceProfile.MAX_BYTES, heap.flags()))
                        .toList(),
                new DeviceProfile.Limits(
                        limits.bufferImageGranularity(),
                        limits.nonCoherentAtomSize(),
                        Long.MAX_VALUE,
                        DeviceProfile.MAX_BYTES));
    }

    private Gpu nameless(List<DeviceProfile.Heap> heaps, DeviceProfile.Limits limits) {
        return new Gpu(
                new DeviceProfile("", heaps, profile.types(), limits, profile.leastAlignments()),
                integrated,
                List.of());
    }

    /** The content of its device file, for {@link Json}. */
    public Map<String, Object> file() {
        Map<String, Object> file = DeviceJson.write(profile);
        if (integrated != isUnified(profile)) {
            file.put("integrated", integrated);
        }
        return file;
    }
}
