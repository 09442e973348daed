package io.heaptape.device;

import io.heaptape.HeaptapeException;
import io.heaptape.device.files.Gpu;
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
        return Gpu.readAll(file).stream().map(Gpu::profile).toList();
    }
}
