package io.heaptape.record.agent.hooks;

import io.heaptape.device.real.VulkanProfiles;
import io.heaptape.record.agent.DeviceState;
import io.heaptape.record.agent.Hook;
import io.heaptape.record.agent.Sessions;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.Swapchains;
import io.heaptape.record.raw.TrackedDevice;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VKCapabilitiesDevice;
import org.lwjgl.vulkan.VkBindBufferMemoryInfo;
import org.lwjgl.vulkan.VkBindImageMemoryInfo;
import org.lwjgl.vulkan.VkDebugUtilsObjectNameInfoEXT;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkMappedMemoryRange;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkPhysicalDevice;
import org.lwjgl.vulkan.VkQueue;

/** Follows an engine that calls Vulkan itself. VMA's own calls are native, and never come here. */
public final class VulkanHooks implements Hook {
    private record Known(DeviceState state, RequirementsQuery requirements) {}

    private final Sessions sessions;
    private final Map<Long, Known> devices = new ConcurrentHashMap<>();

    /**
     * By device, the swapchain calls made before its recording began. Beginning the recording at such a call would
     * leave VMA out of the trace's header.
     */
    private final Map<Long, List<Consumer<Swapchains>>> earlySwapchains = new ConcurrentHashMap<>();

    public VulkanHooks(Sessions sessions) {
        this.sessions = sessions;
    }

    private Known known(VkDevice device) {
        return devices.computeIfAbsent(device.address(), address -> {
            VkPhysicalDevice gpu = device.getPhysicalDevice();
            VKCapabilitiesDevice functions = device.getCapabilities();
            DeviceState state = sessions.open(gpu.address(), VulkanProfiles.of(gpu), VulkanProfiles.uuid(gpu), "", "")
                    .device(address);
            if (functions.VK_NV_dedicated_allocation_image_aliasing) {
                state.track(TrackedDevice::letImagesShare);
            }
            earlySwapchains
                    .getOrDefault(address, List.of())
                    .forEach(call -> state.session().track(tracker -> call.accept(tracker.swapchains)));
            earlySwapchains.remove(address);
            return new Known(
                    state,
                    new RequirementsQuery(
                            address,
                            functions.vkGetBufferMemoryRequirements,
                            functions.vkGetImageMemoryRequirements,
                            functions.vkGetBufferMemoryRequirements2,
                            functions.vkGetImageMemoryRequirements2));
        });
    }

    @Override
    public @Nullable After before(String method, Object[] arguments) {
        Args args = new Args(arguments);
        VkDevice device = arguments[0] instanceof VkQueue queue ? queue.getDevice() : args.get(0, VkDevice.class);
        boolean image = method.contains("Image");
        switch (method) {
            case "nvkAllocateMemory", "vkAllocateMemory" -> {
                VkMemoryAllocateInfo info = VkMemoryAllocateInfo.create(args.number(1));
                DeviceState state = known(device).state;
                TrackedDevice.Origin origin = new TrackedDevice.Origin(
                        AllocateInfoChain.dedicatedTo(info), AllocateInfoChain.imports(info), sessions.site());
                int type = info.memoryTypeIndex();
                long size = info.allocationSize();
                return result -> {
                    long memory = result == 0 ? args.out(3) : 0;
                    state.track(tracked -> tracked.allocated(memory, type, size, origin, result));
                };
            }
            case "nvkCreateBuffer", "vkCreateBuffer", "nvkCreateImage", "vkCreateImage" -> {
                return onSuccess(() -> known(device)
                        .state
                        .created(
                                new ResourceKey(args.out(3), image), RequirementsQuery.created(args.number(1), image)));
            }
            default -> {
                if (method.contains("Swapchain")) {
                    return QueueHooks.swapchain(method, args, call -> swapchain(device, call));
                }
                // Nothing else begins a recording: an engine that only presents has nothing to record.
                return sessions.find(device.getPhysicalDevice().address()) == null
                        ? null
                        : follow(method, args, known(device), image);
            }
        }
    }

    private void swapchain(VkDevice device, Consumer<Swapchains> call) {
        if (sessions.find(device.getPhysicalDevice().address()) == null) {
            earlySwapchains
                    .computeIfAbsent(device.address(), unused -> new CopyOnWriteArrayList<>())
                    .add(call);
        } else {
            known(device).state.session().track(tracker -> call.accept(tracker.swapchains));
        }
    }

    private @Nullable After follow(String method, Args args, Known known, boolean image) {
        DeviceState state = known.state;
        switch (method) {
            case "nvkFreeMemory" -> state.track(memory -> memory.free(args.number(1)));
            case "vkUnmapMemory" -> state.track(memory -> memory.unmap(args.number(1)));
            // The structures of the second forms are read by offset, since older LWJGL lacks their classes.
            case "nvkUnmapMemory2", "nvkUnmapMemory2KHR" -> {
                long handle = MemoryUtil.memGetLong(args.number(1) + 24);
                state.track(memory -> memory.unmap(handle));
            }
            case "nvkMapMemory2", "nvkMapMemory2KHR" -> {
                long info = args.number(1);
                return map(
                        state,
                        MemoryUtil.memGetLong(info + 24),
                        MemoryUtil.memGetLong(info + 32),
                        MemoryUtil.memGetLong(info + 40));
            }
            case "nvkMapMemory" -> {
                return map(state, args.number(1), args.number(2), args.number(3));
            }
            case "nvkFlushMappedMemoryRanges", "nvkInvalidateMappedMemoryRanges" -> {
                for (VkMappedMemoryRange range : VkMappedMemoryRange.create(args.number(2), (int) args.number(1))) {
                    long handle = range.memory();
                    long offset = range.offset();
                    long size = range.size();
                    state.track(memory -> memory.sync(handle, offset, size, method.contains("Flush")));
                }
            }
            case "vkBindBufferMemory", "vkBindImageMemory" -> {
                return onSuccess(
                        () -> bound(known, new ResourceKey(args.number(1), image), 0, args.number(2), args.number(3)));
            }
            case "nvkBindBufferMemory2", "nvkBindBufferMemory2KHR" -> {
                return onSuccess(() -> VkBindBufferMemoryInfo.create(args.number(2), (int) args.number(1))
                        .forEach(info -> bound(
                                known, new ResourceKey(info.buffer(), false), 0, info.memory(), info.memoryOffset())));
            }
            case "nvkBindImageMemory2", "nvkBindImageMemory2KHR" -> {
                return onSuccess(() -> VkBindImageMemoryInfo.create(args.number(2), (int) args.number(1))
                        .forEach(info -> bound(
                                known,
                                new ResourceKey(info.image(), true),
                                RequirementsQuery.firstMember(
                                        info.pNext(), VK11.VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO),
                                info.memory(),
                                info.memoryOffset())));
            }
            case "nvkDestroyBuffer", "nvkDestroyImage" ->
                state.track(tracked -> tracked.destroy(new ResourceKey(args.number(1), image)));
            case "nvkSetDebugUtilsObjectNameEXT" -> name(state, VkDebugUtilsObjectNameInfoEXT.create(args.number(1)));
            case "nvkDestroyDevice" -> {
                devices.remove(args.number(0));
                state.session().deviceDestroyed(args.number(0));
            }
            default -> QueueHooks.follow(method, args, state, known.requirements.device());
        }
        return null;
    }

    static After onSuccess(Runnable step) {
        return result -> {
            if (result == 0) {
                step.run();
            }
        };
    }

    private static After map(DeviceState state, long handle, long offset, long size) {
        return result -> state.track(memory -> memory.map(handle, offset, size, result));
    }

    private void bound(Known known, ResourceKey key, int plane, long memory, long offset) {
        // A swapchain's images are bound to no memory of the engine's.
        if (memory != 0) {
            known.state.bound(key, plane != 0, known.requirements.of(key, plane), memory, offset, sessions.site());
        }
    }

    private static void name(DeviceState state, VkDebugUtilsObjectNameInfoEXT info) {
        String name = Objects.requireNonNullElse(info.pObjectNameString(), "");
        long handle = info.objectHandle();
        boolean image = info.objectType() == VK10.VK_OBJECT_TYPE_IMAGE;
        if (image || info.objectType() == VK10.VK_OBJECT_TYPE_BUFFER) {
            state.track(tracked -> tracked.named(new ResourceKey(handle, image), name));
        } else if (info.objectType() == VK10.VK_OBJECT_TYPE_DEVICE_MEMORY) {
            state.track(tracked -> tracked.memoryNamed(handle, name));
        }
    }
}
