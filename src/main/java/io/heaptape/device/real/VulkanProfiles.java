package io.heaptape.device.real;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.DeviceJson;
import java.util.UUID;
import java.util.stream.IntStream;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkPhysicalDevice;
import org.lwjgl.vulkan.VkPhysicalDeviceIDProperties;
import org.lwjgl.vulkan.VkPhysicalDeviceLimits;
import org.lwjgl.vulkan.VkPhysicalDeviceMaintenance3Properties;
import org.lwjgl.vulkan.VkPhysicalDeviceMemoryProperties;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties2;

/** Reads a real GPU's profile. It takes nothing from the caller's {@code MemoryStack}, which may be an engine's. */
public final class VulkanProfiles {
    private VulkanProfiles() {}

    public static DeviceProfile of(VkPhysicalDevice gpu) {
        try (VkPhysicalDeviceProperties2 properties = VkPhysicalDeviceProperties2.calloc();
                VkPhysicalDeviceMaintenance3Properties sizes = VkPhysicalDeviceMaintenance3Properties.calloc();
                VkPhysicalDeviceMemoryProperties memory = VkPhysicalDeviceMemoryProperties.calloc()) {
            VK10.vkGetPhysicalDeviceProperties(gpu, properties.properties());
            if (gpu.getCapabilities().Vulkan11 && properties.properties().apiVersion() >= VK11.VK_API_VERSION_1_1) {
                VK11.vkGetPhysicalDeviceProperties2(
                        gpu,
                        properties.sType$Default().pNext(sizes.sType$Default().address()));
            }
            VK10.vkGetPhysicalDeviceMemoryProperties(gpu, memory);
            return of(properties.properties(), memory, sizes.maxMemoryAllocationSize());
        }
    }

    /** A GPU's {@code deviceUUID}, or empty before Vulkan 1.1. */
    public static String uuid(VkPhysicalDevice gpu) {
        try (VkPhysicalDeviceProperties2 properties = VkPhysicalDeviceProperties2.calloc();
                VkPhysicalDeviceIDProperties identity = VkPhysicalDeviceIDProperties.calloc()) {
            VK10.vkGetPhysicalDeviceProperties(gpu, properties.properties());
            if (!gpu.getCapabilities().Vulkan11 || properties.properties().apiVersion() < VK11.VK_API_VERSION_1_1) {
                return "";
            }
            VK11.vkGetPhysicalDeviceProperties2(
                    gpu,
                    properties.sType$Default().pNext(identity.sType$Default().address()));
            return new UUID(
                            identity.deviceUUID().getLong(0),
                            identity.deviceUUID().getLong(Long.BYTES))
                    .toString();
        }
    }

    /** A largest allocation of 0 stands for one that is not known. */
    public static DeviceProfile of(
            VkPhysicalDeviceProperties properties, VkPhysicalDeviceMemoryProperties memory, long maxSize) {
        try {
            return profile(properties, memory, maxSize);
        } catch (IllegalArgumentException e) {
            throw new HeaptapeException(
                    "the driver of " + properties.deviceNameString(), String.valueOf(e.getMessage()));
        }
    }

    private static DeviceProfile profile(
            VkPhysicalDeviceProperties properties, VkPhysicalDeviceMemoryProperties memory, long maxSize) {
        VkPhysicalDeviceLimits limits = properties.limits();
        long count = Integer.toUnsignedLong(limits.maxMemoryAllocationCount());
        return new DeviceProfile(
                properties.deviceNameString(),
                IntStream.range(0, memory.memoryHeapCount())
                        .mapToObj(memory::memoryHeaps)
                        .map(heap -> new DeviceProfile.Heap(clamped(heap.size()), heap.flags()))
                        .toList(),
                IntStream.range(0, memory.memoryTypeCount())
                        .mapToObj(memory::memoryTypes)
                        .map(type -> new DeviceProfile.MemoryType(type.heapIndex(), type.propertyFlags()))
                        .toList(),
                new DeviceProfile.Limits(
                        Math.max(1, limits.bufferImageGranularity()),
                        Math.max(1, limits.nonCoherentAtomSize()),
                        count == 0 ? DeviceJson.LEAST_COUNT : count,
                        maxSize == 0 ? DeviceProfile.MAX_BYTES : clamped(maxSize)));
    }

    private static long clamped(long unsigned) {
        return unsigned < 0 ? DeviceProfile.MAX_BYTES : Math.min(unsigned, DeviceProfile.MAX_BYTES);
    }
}
