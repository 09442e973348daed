package io.heaptape.record.agent.hooks;

import io.heaptape.record.agent.Sessions;
import io.heaptape.record.agent.VmaState;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.util.vma.VmaAllocateDeviceMemoryFunction;
import org.lwjgl.util.vma.VmaAllocatorCreateInfo;
import org.lwjgl.util.vma.VmaDeviceMemoryCallbacks;
import org.lwjgl.util.vma.VmaFreeDeviceMemoryFunction;

/** The device-memory callbacks that the agent gives an allocator, which go on to call the engine's own. */
final class BlockCallbacks {
    private final long engines;
    private final VmaAllocateDeviceMemoryFunction onAllocate;
    private final VmaFreeDeviceMemoryFunction onFree;
    private final VmaDeviceMemoryCallbacks table;

    /** Puts the callbacks in a create-info, from which VMA will copy them. */
    BlockCallbacks(VmaAllocatorCreateInfo info, Sessions sessions, Map<Long, WatchedAllocator> allocators) {
        engines = MemoryUtil.memGetAddress(info.address() + VmaAllocatorCreateInfo.PDEVICEMEMORYCALLBACKS);
        VmaDeviceMemoryCallbacks own = engines == 0 ? null : VmaDeviceMemoryCallbacks.create(engines);
        VmaAllocateDeviceMemoryFunction ownAllocate = own == null ? null : own.pfnAllocate();
        VmaFreeDeviceMemoryFunction ownFree = own == null ? null : own.pfnFree();
        BiConsumer<Long, Consumer<VmaState>> note = (handle, step) -> {
            try {
                WatchedAllocator allocator = allocators.get(handle);
                if (allocator != null) {
                    step.accept(allocator.state());
                }
            } catch (Throwable e) {
                sessions.fail(e);
            }
        };
        onAllocate = VmaAllocateDeviceMemoryFunction.create((allocator, type, memory, size, user) -> {
            note.accept(allocator, state -> state.blockAllocated(memory, type, size));
            if (ownAllocate != null) {
                ownAllocate.invoke(allocator, type, memory, size, user);
            }
        });
        onFree = VmaFreeDeviceMemoryFunction.create((allocator, type, memory, size, user) -> {
            note.accept(allocator, state -> state.blockFreeing(memory));
            if (ownFree != null) {
                ownFree.invoke(allocator, type, memory, size, user);
            }
        });
        table = VmaDeviceMemoryCallbacks.calloc()
                .pfnAllocate(onAllocate)
                .pfnFree(onFree)
                .pUserData(own == null ? 0 : own.pUserData());
        MemoryUtil.memPutAddress(info.address() + VmaAllocatorCreateInfo.PDEVICEMEMORYCALLBACKS, table.address());
    }

    /** Gives the engine its create-info back as it was. */
    void restore(VmaAllocatorCreateInfo info) {
        MemoryUtil.memPutAddress(info.address() + VmaAllocatorCreateInfo.PDEVICEMEMORYCALLBACKS, engines);
    }

    void free() {
        onAllocate.free();
        onFree.free();
        table.free();
    }
}
