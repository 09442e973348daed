package io.heaptape.device.real;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.Gpu;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VkPhysicalDevice;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties;

/** The real devices of this machine. Errors say what to install. */
public final class Gpus {
    private static final String PLACE = "vulkan";

    private Gpus() {}

    /** The profiles, by their indexes. A device that cannot be used is left out, and {@code faults} is told why. */
    public static SortedMap<Integer, DeviceProfile> list(Consumer<String> faults) {
        return guarded(() -> {
            try (Instance instance = new Instance(false)) {
                SortedMap<Integer, DeviceProfile> profiles = new TreeMap<>();
                List<VkPhysicalDevice> gpus = instance.gpus();
                for (int i = 0; i < gpus.size(); i++) {
                    try {
                        profiles.put(i, VulkanProfiles.of(gpus.get(i)));
                    } catch (HeaptapeException e) {
                        faults.accept(PLACE + ":" + i + " cannot be used: " + e.getMessage());
                    }
                }
                return profiles;
            }
        });
    }

    /** The device that {@link #open} would choose. */
    public static Gpu describe(String which) {
        return guarded(() -> {
            try (Instance instance = new Instance(false)) {
                VkPhysicalDevice gpu = instance.choose(which);
                int type = Instance.property(gpu, VkPhysicalDeviceProperties::deviceType);
                return new Gpu(VulkanProfiles.of(gpu), type == VK10.VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU, List.of());
            }
        });
    }

    /** The version of that device's driver, read as Mesa writes it. */
    public static String mesaVersion(String which) {
        return guarded(() -> {
            try (Instance instance = new Instance(false)) {
                int version = Instance.property(instance.choose(which), VkPhysicalDeviceProperties::driverVersion);
                return "Mesa " + (version >>> 22) + "." + ((version >>> 12) & 0x3ff) + "." + (version & 0xfff);
            }
        });
    }

    /**
     * Opens a headless device on a GPU. {@code which} is its index, a part of its name, or empty for the likeliest GPU.
     */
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
