package io.heaptape.device.vulkan;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.RealDevice;
import io.heaptape.internal.Internal;
import java.util.List;
import java.util.function.Supplier;

/** The real devices of this machine. Errors say what to install. */
@Internal
public final class Gpus {
    private static final String PLACE = "vulkan";

    private Gpus() {}

    /** The profiles, in the order of their indexes. */
    public static List<DeviceProfile> list() {
        return guarded(() -> {
            try (Instance instance = new Instance(false)) {
                return instance.gpus().stream().map(VulkanProfiles::of).toList();
            }
        });
    }

    /** Opens a headless device: that of an index, or with a text in its name, or for no text the likeliest. */
    public static RealDevice open(String which, boolean validate) {
        return guarded(() -> {
            Instance instance = new Instance(validate);
            try {
                return new HeadlessDevice(instance, instance.choose(which));
            } catch (RuntimeException e) {
                instance.close();
                throw e;
            }
        });
    }

    private static <T> T guarded(Supplier<T> step) {
        try {
            return step.get();
        } catch (LinkageError e) {
            throw new HeaptapeException(
                    PLACE,
                    "the Vulkan loader, or LWJGL's native library, cannot be loaded; on Debian or Ubuntu, install libvulkan1 and mesa-vulkan-drivers");
        } catch (DeviceException e) {
            throw new HeaptapeException(PLACE, String.valueOf(e.getMessage()));
        }
    }
}
