package org.lwjgl.demo.vulkan;

import example.engine.Gpu;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;

/** A program whose package starts as LWJGL's do, like that project's own demos. */
public final class Demo {
    private Demo() {}

    public static void main(String[] args) {
        try (Gpu gpu = new Gpu();
                MemoryStack stack = MemoryStack.stackPush()) {
            long memory = Gpu.create(out -> VK10.vkAllocateMemory(
                    gpu.device,
                    VkMemoryAllocateInfo.calloc(stack).sType$Default().allocationSize(64),
                    null,
                    out));
            long buffer = Gpu.create(out -> VK10.vkCreateBuffer(
                    gpu.device,
                    VkBufferCreateInfo.calloc(stack).sType$Default().size(64).usage(1),
                    null,
                    out));
            Gpu.check(VK10.vkBindBufferMemory(gpu.device, buffer, memory, 0));
        }
    }
}
