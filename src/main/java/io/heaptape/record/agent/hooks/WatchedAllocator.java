package io.heaptape.record.agent.hooks;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.real.VulkanProfiles;
import io.heaptape.internal.Sizes;
import io.heaptape.record.agent.DeviceState;
import io.heaptape.record.agent.Sessions;
import io.heaptape.record.agent.VmaState;
import java.util.Objects;
import java.util.function.Function;
import org.lwjgl.PointerBuffer;
import org.lwjgl.Version;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationInfo;
import org.lwjgl.util.vma.VmaAllocatorCreateInfo;
import org.lwjgl.util.vma.VmaVulkanFunctions;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkPhysicalDeviceMemoryProperties;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties;

/** One of the engine's VMA allocators. */
record WatchedAllocator(
        long handle, DeviceState device, VmaState state, BlockCallbacks callbacks, Sessions sessions, Driver driver) {
    /** What the agent needs of the driver, copied from the allocator's create-info. */
    record Driver(
            RequirementsQuery requirements,
            boolean integrated,
            long createBuffer,
            long destroyBuffer,
            long createImage,
            long destroyImage) {}

    static WatchedAllocator of(long handle, VmaAllocatorCreateInfo info, BlockCallbacks callbacks, Sessions sessions) {
        try (MemoryStack stack = Scratch.push()) {
            PointerBuffer out = stack.mallocPointer(1);
            Vma.nvmaGetPhysicalDeviceProperties(handle, out.address());
            VkPhysicalDeviceProperties properties = VkPhysicalDeviceProperties.create(out.get(0));
            Vma.nvmaGetMemoryProperties(handle, out.address());
            DeviceProfile profile =
                    VulkanProfiles.of(properties, VkPhysicalDeviceMemoryProperties.create(out.get(0)), 0);
            long block = info.preferredLargeHeapBlockSize();
            DeviceState device = sessions.open(
                            info.physicalDevice(),
                            profile,
                            "",
                            block == 0 ? "vma" : "vma:block=" + Sizes.exact(block),
                            "VMA of LWJGL " + Version.getVersion().split("[ +-]", 2)[0])
                    .device(info.device());
            VmaVulkanFunctions functions = info.pVulkanFunctions();
            // Only if VMA itself asks about dedicated allocations do they bear on what it does.
            boolean second = info.vulkanApiVersion() >= VK11.VK_API_VERSION_1_1
                    || (info.flags() & Vma.VMA_ALLOCATOR_CREATE_KHR_DEDICATED_ALLOCATION_BIT) != 0;
            Driver driver = new Driver(
                    new RequirementsQuery(
                            info.device(),
                            functions.vkGetBufferMemoryRequirements(),
                            functions.vkGetImageMemoryRequirements(),
                            second ? functions.vkGetBufferMemoryRequirements2KHR() : 0,
                            functions.vkGetImageMemoryRequirements2KHR()),
                    properties.deviceType() == VK10.VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU,
                    functions.vkCreateBuffer(),
                    functions.vkDestroyBuffer(),
                    functions.vkCreateImage(),
                    functions.vkDestroyImage());
            return new WatchedAllocator(handle, device, new VmaState(device, second), callbacks, sessions, driver);
        }
    }

    VmaRequests requests() {
        return new VmaRequests(this);
    }

    /** Engines mostly pass null for the allocation's info, so the agent asks for it. */
    VmaState.Place placeOf(long allocation) {
        return read(
                allocation,
                info -> new VmaState.Place(info.deviceMemory(), info.offset(), info.size(), info.pMappedData() != 0));
    }

    String nameOf(long allocation) {
        return read(allocation, info -> Objects.requireNonNullElse(info.pNameString(), ""));
    }

    private <T> T read(long allocation, Function<VmaAllocationInfo, T> field) {
        try (MemoryStack stack = Scratch.push()) {
            VmaAllocationInfo info = VmaAllocationInfo.calloc(stack);
            Vma.nvmaGetAllocationInfo(handle, allocation, info.address());
            return field.apply(info);
        }
    }
}
