package io.heaptape.device.real;

import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.VkBaseInStructure;

/** Vulkan's {@code pNext} chains, by address. The agent uses this too, on an engine's older LWJGL. */
public final class StructureChain {
    private StructureChain() {}

    /** The address of the structure of a type in a chain, or 0. */
    public static long find(long first, int type) {
        long link = first;
        while (link != 0 && VkBaseInStructure.nsType(link) != type) {
            link = MemoryUtil.memGetAddress(link + VkBaseInStructure.PNEXT);
        }
        return link;
    }
}
