package io.heaptape.device.files;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the text that {@code vulkaninfo} prints, for each GPU in it. */
final class VulkanInfoText {
    static final String ADVICE = "save the whole output of vulkaninfo, without --summary";

    private static final Pattern GPU = Pattern.compile("GPU\\d+:?");
    private static final Pattern ELEMENT = Pattern.compile("(memoryHeaps|memoryTypes)\\[\\d+]\\s*:?");
    private static final Pattern COLOUR = Pattern.compile("\\e\\[[\\d;]*m");
    private static final Pattern VALUE = Pattern.compile("(\\w++)\\s*+=\\s*+(.*)");
    private static final Set<String> OF_DEVICE =
            Set.of(DeviceJson.GRANULARITY, DeviceJson.ATOM, DeviceJson.MAX_COUNT, DeviceJson.MAX_SIZE);
    private static final Set<String> OF_ELEMENT = Set.of("size", "heapIndex", "propertyFlags");

    private final String source;
    private final Fields gpu;
    private final List<Fields> heaps = new ArrayList<>();
    private final List<Fields> types = new ArrayList<>();
    private @Nullable Fields element;

    private VulkanInfoText(String source, long line) {
        this.source = source;
        this.gpu = new Fields(source, line);
        gpu.put("memoryHeaps", heaps);
        gpu.put("memoryTypes", types);
    }

    static List<Gpu> read(String text, String source) {
        List<VulkanInfoText> gpus = new ArrayList<>();
        long number = 0;
        for (String line : text.lines().map(VulkanInfoText::plain).toList()) {
            number++;
            // A pasted excerpt may lack the GPU's heading, and start at its properties.
            if (GPU.matcher(line).matches() || (gpus.isEmpty() && line.startsWith("VkPhysicalDeviceProperties:"))) {
                gpus.add(new VulkanInfoText(source, number));
            } else if (!gpus.isEmpty()) {
                gpus.get(gpus.size() - 1).take(line, number);
            }
        }
        if (gpus.isEmpty()) {
            throw new HeaptapeException(
                    source + ":1", "is not a device file, a vulkan.gpuinfo.org report, or the text of vulkaninfo");
        }
        return gpus.stream().map(VulkanInfoText::described).toList();
    }

    /** A line without what a terminal or a web page adds to text that is copied from it. */
    private static String plain(String line) {
        return COLOUR.matcher(line).replaceAll("").replace('\u00a0', ' ').strip();
    }

    private void take(String line, long number) {
        Matcher start = ELEMENT.matcher(line);
        Matcher value = VALUE.matcher(line);
        if (start.matches()) {
            element = new Fields(source, number);
            (start.group(1).equals("memoryHeaps") ? heaps : types).add(element);
        } else if (value.matches()) {
            String key = value.group(1);
            String firstWord = value.group(2).split("[\\s:]", 2)[0];
            if ((key.equals("deviceName") || key.equals("deviceType")) && !gpu.has(key)) {
                gpu.put(key, value.group(2), number);
            } else if (OF_DEVICE.contains(key)) {
                gpu.put(key, firstWord, number);
            } else if (element != null && OF_ELEMENT.contains(key) && !element.has(key)) {
                element.put(key, firstWord, number);
            }
        } else if (element != null && line.contains("MEMORY_HEAP_")) {
            int flag = line.contains("DEVICE_LOCAL")
                    ? 1
                    : line.contains("MULTI_INSTANCE") ? 2 : line.contains("TILE_MEMORY") ? 8 : 0;
            element.put("flags", (long) (element.bits("flags", 0) | flag), number);
        } else if (line.startsWith("VkPhysicalDevice")) {
            element = null;
        }
    }

    private Gpu described() {
        if (heaps.isEmpty() || types.isEmpty()) {
            throw gpu.error("this GPU has no memory types; " + ADVICE);
        }
        long maxSize = gpu.has(DeviceJson.MAX_SIZE) ? DeviceJson.clampedSize(gpu, DeviceJson.MAX_SIZE) : 0;
        List<String> remarks = new ArrayList<>();
        DeviceProfile profile = DeviceJson.fromVulkan(
                gpu.text("deviceName"),
                gpu,
                DeviceJson.reportedLimits(gpu, maxSize == 0 ? DeviceProfile.MAX_BYTES : maxSize, remarks::add),
                remarks::add);
        return Gpu.reported(profile, gpu.text("deviceType", ""), remarks);
    }
}
