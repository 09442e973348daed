package io.heaptape.record.agent.hooks;

import io.heaptape.device.real.StructureChain;
import io.heaptape.record.raw.ResourceKey;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.EXTExternalMemoryHost;
import org.lwjgl.vulkan.EXTExternalMemoryMetal;
import org.lwjgl.vulkan.EXTMetalObjects;
import org.lwjgl.vulkan.KHRExternalMemoryFd;
import org.lwjgl.vulkan.KHRExternalMemoryWin32;
import org.lwjgl.vulkan.NVExternalMemoryWin32;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBaseInStructure;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkMemoryDedicatedAllocateInfo;

/** Reads the {@code pNext} chain of a {@code VkMemoryAllocateInfo}. The constants are compiled in, so any LWJGL will do. */
final class AllocateInfoChain {
    /** The structures whose first member is a handle type, or else the object to import. With 0 there, they do nothing. */
    private static final int[] WITH_HANDLE_TYPE = {
        KHRExternalMemoryFd.VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR,
        KHRExternalMemoryWin32.VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR,
        NVExternalMemoryWin32.VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_NV,
        EXTExternalMemoryHost.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
        EXTExternalMemoryMetal.VK_STRUCTURE_TYPE_IMPORT_MEMORY_METAL_HANDLE_INFO_EXT,
        EXTMetalObjects.VK_STRUCTURE_TYPE_IMPORT_METAL_BUFFER_INFO_EXT
    };

    private AllocateInfoChain() {}

    static boolean imports(VkMemoryAllocateInfo info) {
        return IntStream.of(WITH_HANDLE_TYPE)
                .mapToLong(type -> StructureChain.find(info.pNext(), type))
                .anyMatch(link -> link != 0 && MemoryUtil.memGetInt(link + VkBaseInStructure.SIZEOF) != 0);
    }

    /** The resource that the memory is dedicated to, if any. */
    static @Nullable ResourceKey dedicatedTo(VkMemoryAllocateInfo info) {
        long link = StructureChain.find(info.pNext(), VK11.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
        if (link == 0) {
            return null;
        }
        VkMemoryDedicatedAllocateInfo dedicated = VkMemoryDedicatedAllocateInfo.create(link);
        if (dedicated.image() != 0) {
            return new ResourceKey(dedicated.image(), true);
        }
        return dedicated.buffer() == 0 ? null : new ResourceKey(dedicated.buffer(), false);
    }
}
