package io.heaptape.record.agent.hooks;

import io.heaptape.device.real.StructureChain;
import io.heaptape.record.agent.DeviceState;
import io.heaptape.record.agent.Hook;
import io.heaptape.record.raw.OpaqueMemory;
import io.heaptape.record.raw.Swapchains;
import io.heaptape.record.raw.Tracker;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.EXTFrameBoundary;
import org.lwjgl.vulkan.VkBaseInStructure;
import org.lwjgl.vulkan.VkBindSparseInfo;
import org.lwjgl.vulkan.VkPresentInfoKHR;
import org.lwjgl.vulkan.VkSparseImageMemoryBind;
import org.lwjgl.vulkan.VkSparseMemoryBind;
import org.lwjgl.vulkan.VkSubmitInfo;
import org.lwjgl.vulkan.VkSubmitInfo2;
import org.lwjgl.vulkan.VkSwapchainCreateInfoKHR;

/** Follows an engine's frames and swapchains, and the binds that a trace cannot hold. */
final class QueueHooks {
    private QueueHooks() {}

    static void follow(String method, Args args, DeviceState state, long device) {
        switch (method) {
            case "nvkQueuePresentKHR" -> {
                VkPresentInfoKHR info = VkPresentInfoKHR.create(args.number(1));
                List<Swapchains.Key> to = IntStream.range(0, info.swapchainCount())
                        .mapToObj(i ->
                                new Swapchains.Key(device, info.pSwapchains().get(i)))
                        .toList();
                state.session().track(tracker -> tracker.presented(to));
                boundaries(state, LongStream.of(info.address()));
            }
            case "nvkQueueSubmit" -> boundaries(state, array(args, 1, VkSubmitInfo.SIZEOF));
            case "nvkQueueSubmit2", "nvkQueueSubmit2KHR" -> boundaries(state, array(args, 1, VkSubmitInfo2.SIZEOF));
            case "nvkQueueBindSparse" -> {
                long[] memories = array(args, 1, VkBindSparseInfo.SIZEOF)
                        .flatMap(QueueHooks::sparse)
                        .toArray();
                state.track(tracked -> tracked.boundOpaquely(OpaqueMemory.SPARSE, memories));
                boundaries(state, array(args, 1, VkBindSparseInfo.SIZEOF));
            }
            // These are read by size and offset, since older LWJGL lacks their classes.
            case "nvkBindVideoSessionMemoryKHR" -> others(state, array(args, 2, 48), 24);
            case "nvkBindAccelerationStructureMemoryNV" -> others(state, array(args, 1, 56), 24);
            case "nvkBindTensorMemoryARM" -> others(state, array(args, 1, 40), 24);
            case "nvkBindDataGraphPipelineSessionMemoryARM" -> others(state, array(args, 1, 48), 32);
            default -> {}
        }
    }

    /** Reads a call on a swapchain, and gives what it means to {@code track}, which may keep it for later. */
    static Hook.@Nullable After swapchain(String method, Args args, Consumer<Consumer<Swapchains>> track) {
        if (method.contains("Create")) {
            return VulkanHooks.onSuccess(() -> {
                VkSwapchainCreateInfoKHR info = VkSwapchainCreateInfoKHR.create(args.number(1));
                Swapchains.Key key = new Swapchains.Key(args.number(0), args.out(3));
                long replaced = info.oldSwapchain();
                Swapchains.Images images = new Swapchains.Images(
                        info.minImageCount(),
                        info.imageExtent().width(),
                        info.imageExtent().height(),
                        info.imageArrayLayers(),
                        info.imageFormat());
                track.accept(all -> all.created(key, replaced, images));
            });
        }
        Swapchains.Key key = new Swapchains.Key(args.number(0), args.number(1));
        if (method.contains("Destroy")) {
            track.accept(all -> all.destroyed(key));
            return null;
        }
        return VulkanHooks.onSuccess(() -> {
            int count = args.values().get(2) instanceof int[] array ? array[0] : MemoryUtil.memGetInt(args.number(2));
            track.accept(all -> all.counted(key, count));
        });
    }

    /** The addresses of the structures of an array, whose length is the argument before it. */
    private static LongStream array(Args args, int length, int stride) {
        return LongStream.range(0, args.number(length)).map(i -> args.number(length + 1) + i * stride);
    }

    /** Notes each structure that chains a {@code VkFrameBoundaryEXT} which ends a frame. */
    private static void boundaries(DeviceState state, LongStream structures) {
        structures
                .map(structure -> StructureChain.find(
                        MemoryUtil.memGetAddress(structure + VkBaseInStructure.PNEXT),
                        EXTFrameBoundary.VK_STRUCTURE_TYPE_FRAME_BOUNDARY_EXT))
                .filter(boundary -> boundary != 0
                        && (MemoryUtil.memGetInt(boundary + VkBaseInStructure.SIZEOF)
                                        & EXTFrameBoundary.VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT)
                                != 0)
                .forEach(unused -> state.session().track(Tracker::frameSignalled));
    }

    private static LongStream sparse(long address) {
        VkBindSparseInfo info = VkBindSparseInfo.create(address);
        return Stream.of(
                        each(
                                info.pBufferBinds(),
                                buffer -> buffer.pBinds().stream().map(VkSparseMemoryBind::memory)),
                        each(
                                info.pImageOpaqueBinds(),
                                image -> image.pBinds().stream().map(VkSparseMemoryBind::memory)),
                        each(
                                info.pImageBinds(),
                                image -> image.pBinds().stream().map(VkSparseImageMemoryBind::memory)))
                .flatMapToLong(memories -> memories);
    }

    private static <T> LongStream each(@Nullable Iterable<T> resources, Function<T, Stream<Long>> memories) {
        LongStream.Builder all = LongStream.builder();
        if (resources != null) {
            resources.forEach(resource -> memories.apply(resource).forEach(all::add));
        }
        return all.build();
    }

    private static void others(DeviceState state, LongStream binds, int memoryOffset) {
        long[] memories =
                binds.map(bind -> MemoryUtil.memGetLong(bind + memoryOffset)).toArray();
        state.track(tracked -> tracked.boundOpaquely(OpaqueMemory.OTHER_OBJECTS, memories));
    }
}
