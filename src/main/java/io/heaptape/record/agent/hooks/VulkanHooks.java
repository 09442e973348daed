package io.heaptape.record.agent.hooks;

import io.heaptape.allocator.Request;
import io.heaptape.device.real.VulkanProfiles;
import io.heaptape.record.agent.DeviceState;
import io.heaptape.record.agent.Hook;
import io.heaptape.record.agent.Sessions;
import io.heaptape.record.raw.Bindings;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.VK10;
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
    private record Known(DeviceState state, Requirements requirements) {}

    private final Sessions sessions;
    private final Map<Long, Known> devices = new ConcurrentHashMap<>();

    public VulkanHooks(Sessions sessions) {
        this.sessions = sessions;
    }

    private Known known(VkDevice device) {
        return devices.computeIfAbsent(device.address(), address -> {
            VkPhysicalDevice gpu = device.getPhysicalDevice();
            VKCapabilitiesDevice functions = device.getCapabilities();
            return new Known(
                    sessions.open(gpu.address(), VulkanProfiles.of(gpu), "", "").device(address),
                    new Requirements(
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
                if (info.allocationSize() == 0) {
                    return onSuccess(() -> state.session().gap(Bindings.UNSIZED));
                }
                DeviceState.Key dedicatedTo = Allocating.dedicatedTo(info, device);
                boolean imported = Allocating.imports(info);
                return result -> state.allocated(
                        result == 0 ? args.out(3) : 0,
                        info.memoryTypeIndex(),
                        Requirements.size(info.allocationSize()),
                        dedicatedTo,
                        imported,
                        result);
            }
            case "nvkCreateBuffer", "vkCreateBuffer", "nvkCreateImage", "vkCreateImage" -> {
                return onSuccess(() -> known(device)
                        .state
                        .created(new DeviceState.Key(args.out(3), image), Requirements.created(args.number(1), image)));
            }
            default -> {
                // Nothing else begins a recording: an engine that only presents has nothing to record.
                return sessions.find(device.getPhysicalDevice().address()) == null
                        ? null
                        : follow(method, args, known(device), image);
            }
        }
    }

    private @Nullable After follow(String method, Args args, Known known, boolean image) {
        DeviceState state = known.state;
        switch (method) {
            case "nvkFreeMemory" -> state.memory(memory -> memory.free(args.number(1)));
            case "vkUnmapMemory" -> state.memory(memory -> memory.unmap(args.number(1)));
            // The structures of the second forms are read by offset, since older LWJGL lacks their classes.
            case "nvkUnmapMemory2", "nvkUnmapMemory2KHR" ->
                state.memory(memory -> memory.unmap(MemoryUtil.memGetLong(args.number(1) + 24)));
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
                    state.memory(memory ->
                            memory.sync(range.memory(), range.offset(), whole(range.size()), method.contains("Flush")));
                }
            }
            case "vkBindBufferMemory", "vkBindImageMemory" -> {
                return onSuccess(
                        () -> bound(known, new DeviceState.Key(args.number(1), image), args.number(2), args.number(3)));
            }
            case "nvkBindBufferMemory2", "nvkBindBufferMemory2KHR" -> {
                return onSuccess(() -> VkBindBufferMemoryInfo.create(args.number(2), (int) args.number(1))
                        .forEach(info -> bound(
                                known, new DeviceState.Key(info.buffer(), false), info.memory(), info.memoryOffset())));
            }
            case "nvkBindImageMemory2", "nvkBindImageMemory2KHR" -> {
                return onSuccess(() -> VkBindImageMemoryInfo.create(args.number(2), (int) args.number(1))
                        .forEach(info -> bound(
                                known, new DeviceState.Key(info.image(), true), info.memory(), info.memoryOffset())));
            }
            case "nvkDestroyBuffer", "nvkDestroyImage" -> state.destroying(new DeviceState.Key(args.number(1), image));
            case "nvkSetDebugUtilsObjectNameEXT" -> name(state, VkDebugUtilsObjectNameInfoEXT.create(args.number(1)));
            case "nvkQueuePresentKHR" -> state.session().frame(true);
            case "nvkQueueBindSparse" -> state.session().gap(Bindings.SPARSE);
            case "nvkBindVideoSessionMemoryKHR",
                    "nvkBindAccelerationStructureMemoryNV",
                    "nvkBindTensorMemoryARM",
                    "nvkBindDataGraphPipelineSessionMemoryARM" ->
                state.session().gap(Bindings.OTHER_OBJECTS);
            case "nvkDestroyDevice" -> {
                devices.remove(args.number(0));
                state.session().deviceDestroyed(args.number(0));
            }
            default -> {}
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

    private static long whole(long size) {
        return size < 0 ? Long.MAX_VALUE : size;
    }

    private static After map(DeviceState state, long handle, long offset, long size) {
        return result -> state.memory(memory -> memory.map(handle, offset, whole(size), result));
    }

    private void bound(Known known, DeviceState.Key key, long memory, long offset) {
        // A swapchain's images are bound to no memory of the engine's.
        if (memory == 0) {
            return;
        }
        Request created = known.state.describe(key);
        if (Requirements.isDisjoint(created)) {
            known.state.session().gap("images whose planes are bound one by one are left out");
        } else {
            known.state.bound(
                    key,
                    known.requirements
                            .of(key)
                            .addTo(created)
                            .site(sessions.site())
                            .build(),
                    memory,
                    offset);
        }
    }

    private static void name(DeviceState state, VkDebugUtilsObjectNameInfoEXT info) {
        boolean image = info.objectType() == VK10.VK_OBJECT_TYPE_IMAGE;
        if (image || info.objectType() == VK10.VK_OBJECT_TYPE_BUFFER) {
            state.named(
                    new DeviceState.Key(info.objectHandle(), image),
                    Objects.requireNonNullElse(info.pObjectNameString(), ""));
        }
    }
}
