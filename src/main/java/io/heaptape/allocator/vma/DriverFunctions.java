package io.heaptape.allocator.vma;

import io.heaptape.device.DeviceException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.util.vma.VmaVulkanFunctions;
import org.lwjgl.vulkan.VkMappedMemoryRange;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkMemoryRequirements;
import org.lwjgl.vulkan.VkMemoryRequirements2;
import org.lwjgl.vulkan.VkPhysicalDeviceMemoryProperties;
import org.lwjgl.vulkan.VkPhysicalDeviceMemoryProperties2;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties2;

/** The function table that VMA is given. Its first argument, a made-up handle, tells each call's {@link VmaDriverBridge}. */
final class DriverFunctions {
    /** A function's body, given its arguments after the handle. */
    @FunctionalInterface
    private interface Body {
        void run(VmaDriverBridge driver, long a, long b, long c, long d, long e);
    }

    private static final Map<Long, VmaDriverBridge> DRIVERS = new ConcurrentHashMap<>();
    private static final AtomicLong LAST_HANDLE = new AtomicLong();
    private static final long NOTHING = function((driver, a, b, c, d, e) -> {});

    /** Made once and never freed. It is zeroed, since VMA takes every pointer that is not null. */
    static final VmaVulkanFunctions TABLE = VmaVulkanFunctions.calloc()
            .vkGetPhysicalDeviceProperties(
                    function((driver, out, b, c, d, e) -> driver.properties(VkPhysicalDeviceProperties.create(out))))
            .vkGetPhysicalDeviceProperties2KHR(
                    function((driver, out, b, c, d, e) -> driver.properties2(VkPhysicalDeviceProperties2.create(out))))
            .vkGetPhysicalDeviceMemoryProperties(
                    function((driver, out, b, c, d, e) -> driver.memory(VkPhysicalDeviceMemoryProperties.create(out))))
            .vkGetPhysicalDeviceMemoryProperties2KHR(function((driver, out, b, c, d, e) ->
                    driver.memory(VkPhysicalDeviceMemoryProperties2.create(out).memoryProperties())))
            .vkAllocateMemory(function((driver, info, callbacks, out, d, e) ->
                    MemoryUtil.memPutLong(out, driver.allocate(VkMemoryAllocateInfo.create(info)))))
            .vkFreeMemory(function((driver, memory, b, c, d, e) -> driver.free(memory)))
            .vkMapMemory(function((driver, memory, offset, size, flags, out) ->
                    MemoryUtil.memPutAddress(out, driver.map(memory) + offset)))
            .vkUnmapMemory(function((driver, memory, b, c, d, e) -> driver.unmap(memory)))
            .vkFlushMappedMemoryRanges(function((driver, count, ranges, c, d, e) ->
                    driver.sync(VkMappedMemoryRange.create(ranges, (int) count), true)))
            .vkInvalidateMappedMemoryRanges(function((driver, count, ranges, c, d, e) ->
                    driver.sync(VkMappedMemoryRange.create(ranges, (int) count), false)))
            .vkCreateBuffer(function(DriverFunctions::create))
            .vkCreateImage(function(DriverFunctions::create))
            .vkGetBufferMemoryRequirements2KHR(function(DriverFunctions::requirements))
            .vkGetImageMemoryRequirements2KHR(function(DriverFunctions::requirements))
            .vkGetBufferMemoryRequirements(
                    function((driver, buffer, out, c, d, e) -> driver.requirements(VkMemoryRequirements.create(out))))
            .vkGetImageMemoryRequirements(
                    function((driver, image, out, c, d, e) -> driver.requirements(VkMemoryRequirements.create(out))))
            // The resources are made up, so there is nothing to bind or destroy.

            .vkBindBufferMemory(NOTHING)
            .vkBindImageMemory(NOTHING)
            .vkBindBufferMemory2KHR(NOTHING)
            .vkBindImageMemory2KHR(NOTHING)
            .vkDestroyBuffer(NOTHING)
            .vkDestroyImage(NOTHING);

    private DriverFunctions() {}

    /** Returns the handle that stands for a driver's instance and devices, until it is removed. */
    static long add(VmaDriverBridge driver) {
        long handle = LAST_HANDLE.incrementAndGet();
        DRIVERS.put(handle, driver);
        return handle;
    }

    static void remove(long handle) {
        DRIVERS.remove(handle);
    }

    @SuppressWarnings("UnusedVariable") // It has the shape of every body.
    private static void create(VmaDriverBridge driver, long info, long callbacks, long out, long d, long e) {
        MemoryUtil.memPutLong(out, 1);
    }

    @SuppressWarnings("UnusedVariable") // It has the shape of every body.
    private static void requirements(VmaDriverBridge driver, long info, long out, long c, long d, long e) {
        driver.requirements(VkMemoryRequirements2.create(out));
    }

    /** No exception may unwind through VMA's frames: it becomes a result, and is kept for when VMA has returned. */
    private static long function(Body body) {
        Upcall guarded = (handle, a, b, c, d, e) -> {
            VmaDriverBridge driver = DRIVERS.get(handle);
            if (driver == null) {
                return DeviceException.UNKNOWN;
            }
            try {
                body.run(driver, a, b, c, d, e);
                return 0;
            } catch (Throwable thrown) {
                return driver.caught(thrown);
            }
        };
        return guarded.address();
    }
}
