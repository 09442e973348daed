package io.heaptape.bench;

import example.engine.Gpu;
import java.nio.LongBuffer;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationCreateInfo;
import org.lwjgl.util.vma.VmaAllocatorCreateInfo;
import org.lwjgl.util.vma.VmaVulkanFunctions;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Bursts of {@code vmaCreateBuffer} and {@code vmaDestroyBuffer} on a real driver. It is run with the agent and without. */
@State(Scope.Thread)
public class AgentBench {
    static final int PAIRS = 1024;

    private final MemoryStack stack = MemoryStack.create(1 << 16).push();
    private final VkBufferCreateInfo info =
            VkBufferCreateInfo.calloc(stack).sType$Default().size(4096).usage(VK10.VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    private final VmaAllocationCreateInfo wanted =
            VmaAllocationCreateInfo.calloc(stack).usage(Vma.VMA_MEMORY_USAGE_AUTO);
    private final LongBuffer buffer = stack.mallocLong(1);
    private final PointerBuffer out = stack.mallocPointer(1);
    private long vma;

    @Setup
    public void setUp() {
        Gpu gpu = new Gpu();
        VmaAllocatorCreateInfo allocator = VmaAllocatorCreateInfo.calloc(stack)
                .instance(gpu.instance)
                .physicalDevice(gpu.device.getPhysicalDevice())
                .device(gpu.device)
                .vulkanApiVersion(VK11.VK_API_VERSION_1_1)
                .pVulkanFunctions(VmaVulkanFunctions.calloc(stack).set(gpu.instance, gpu.device));
        Gpu.check(Vma.vmaCreateAllocator(allocator, out));
        vma = out.get(0);
    }

    @Benchmark
    public void createAndDestroy() {
        for (int i = 0; i < PAIRS; i++) {
            Gpu.check(Vma.vmaCreateBuffer(vma, info, wanted, buffer, out, null));
            Vma.vmaDestroyBuffer(vma, buffer.get(0), out.get(0));
        }
    }

    @TearDown(Level.Invocation)
    public void pause() {
        Bench.pause();
    }
}
