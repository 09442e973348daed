package io.heaptape.device;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import java.nio.file.Path;
import java.util.List;

/** Reads profiles from files. */
public final class DeviceFiles {
    private DeviceFiles() {}

    /**
     * Reads a file that describes one GPU.
     *
     * @throws HeaptapeException if it cannot be read, with the line and cause
     */
    public static DeviceProfile read(Path file) {
        List<DeviceProfile> all = readAll(file);
        if (all.size() > 1) {
            throw new HeaptapeException(file.toString(), "describes " + all.size() + " GPUs, not one");
        }
        return all.get(0);
    }

    /** Reads a device file, a vulkan.gpuinfo.org report, or the text of {@code vulkaninfo}, which may have several GPUs. */
    public static List<DeviceProfile> readAll(Path file) {
        String text = TextInput.read(file);
        if (!text.stripLeading().startsWith("{") && !text.stripLeading().startsWith("//")) {
            return VulkanInfoText.read(text, file.toString());
        }
        Fields json = Json.parse(text, file.toString(), 1);
        return List.of(
                GpuinfoReport.is(json)
                        ? GpuinfoReport.read(json, FilePaths.stem(file))
                        : DeviceJson.read(json, FilePaths.stem(file)));
    }
}
