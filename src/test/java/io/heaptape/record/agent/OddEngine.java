package io.heaptape.record.agent;

import example.engine.Gpu;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationCreateInfo;
import org.lwjgl.util.vma.VmaAllocatorCreateInfo;
import org.lwjgl.util.vma.VmaDefragmentationInfo;
import org.lwjgl.util.vma.VmaDefragmentationPassMoveInfo;
import org.lwjgl.util.vma.VmaDeviceMemoryCallbacks;
import org.lwjgl.util.vma.VmaPoolCreateInfo;
import org.lwjgl.util.vma.VmaVulkanFunctions;
import org.lwjgl.vulkan.KHRSwapchain;
import org.lwjgl.vulkan.KHRVideoQueue;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBindBufferMemoryInfo;
import org.lwjgl.vulkan.VkBindSparseInfo;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkMappedMemoryRange;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkMemoryRequirements;
import org.lwjgl.vulkan.VkPresentInfoKHR;

/** Makes the calls that the sample engine does not. Its argument names the part to run. */
public final class OddEngine {
    private final Gpu gpu = new Gpu("VK_KHR_swapchain");
    private final MemoryStack stack = MemoryStack.create(1 << 20).push();
    private final PointerBuffer out = stack.mallocPointer(1);
    private final AtomicInteger blocksSeen = new AtomicInteger();

    private OddEngine() {}

    public static void main(String[] args) throws Exception {
        OddEngine engine = new OddEngine();
        switch (args[0]) {
            case "vma" -> engine.vma();
            case "defragment" -> engine.defragment();
            case "options" -> engine.options();
            case "raw" -> engine.raw();
            case "family" -> engine.family();
            default -> engine.forever();
        }
    }

    private long allocator() {
        return allocator(null);
    }

    private long allocator(LongBuffer heapLimits) {
        VmaDeviceMemoryCallbacks own = VmaDeviceMemoryCallbacks.calloc(stack)
                .pUserData(42)
                .pfnAllocate((vma, type, memory, size, user) -> blocksSeen.addAndGet(user == 42 ? 1 : 1000));
        VmaAllocatorCreateInfo info = VmaAllocatorCreateInfo.calloc(stack)
                .instance(gpu.instance)
                .physicalDevice(gpu.device.getPhysicalDevice())
                .device(gpu.device)
                .pDeviceMemoryCallbacks(own)
                .pHeapSizeLimit(heapLimits)
                .pVulkanFunctions(VmaVulkanFunctions.calloc(stack).set(gpu.instance, gpu.device));
        Gpu.check(Vma.vmaCreateAllocator(info, out));
        if (info.pDeviceMemoryCallbacks().address() != own.address()) {
            throw new IllegalStateException("the create-info was changed");
        }
        return out.get(0);
    }

    private VkBufferCreateInfo bufferInfo(long size) {
        return VkBufferCreateInfo.calloc(stack).sType$Default().size(size).usage(VK10.VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
    }

    private VmaAllocationCreateInfo wanted(int usage, int flags) {
        return VmaAllocationCreateInfo.calloc(stack).usage(usage).flags(flags);
    }

    /** The buffer and its allocation. */
    private long[] buffer(long vma, long size, VmaAllocationCreateInfo wanted) {
        return new long[] {
            Gpu.create(handle -> Vma.vmaCreateBuffer(vma, bufferInfo(size), wanted, handle, out, null)), out.get(0)
        };
    }

    private long pool(long vma, int flags, long blockSize, long maxBlocks) {
        Gpu.check(Vma.vmaCreatePool(
                vma,
                VmaPoolCreateInfo.calloc(stack)
                        .flags(flags)
                        .blockSize(blockSize)
                        .minBlockCount(1)
                        .maxBlockCount(maxBlocks),
                out));
        return out.get(0);
    }

    private void vma() {
        long vma = allocator();
        VmaAllocationCreateInfo host = wanted(Vma.VMA_MEMORY_USAGE_CPU_ONLY, 0);
        Gpu.check(Vma.vmaFindMemoryTypeIndexForBufferInfo(vma, bufferInfo(64), host, stack.mallocInt(1)));
        long ring = pool(vma, Vma.VMA_POOL_CREATE_LINEAR_ALGORITHM_BIT, 4096, 1);
        long[] leaked = buffer(vma, 100, wanted(Vma.VMA_MEMORY_USAGE_CPU_ONLY, Vma.VMA_ALLOCATION_CREATE_MAPPED_BIT));
        Vma.vmaSetAllocationName(vma, leaked[1], "forgotten");
        Vma.vmaFlushAllocations(vma, stack.pointers(leaked[1]), null, null);
        long[] upper = buffer(
                vma,
                1024,
                wanted(0, Vma.VMA_ALLOCATION_CREATE_UPPER_ADDRESS_BIT).pool(ring));
        System.out.println("too large: "
                + Vma.vmaCreateBuffer(vma, bufferInfo(8192), wanted(0, 0).pool(ring), stack.mallocLong(1), out, null));
        Vma.vmaDestroyBuffer(vma, upper[0], upper[1]);
        Vma.vmaDestroyPool(vma, ring);
        long[] alone =
                buffer(vma, 1000, wanted(Vma.VMA_MEMORY_USAGE_AUTO, Vma.VMA_ALLOCATION_CREATE_DEDICATED_MEMORY_BIT));
        Vma.vmaDestroyBuffer(vma, alone[0], alone[1]);

        long own = Gpu.create(handle -> VK10.vkCreateBuffer(gpu.device, bufferInfo(2048), null, handle));
        Gpu.check(Vma.vmaAllocateMemoryForBuffer(vma, own, host, out, null));
        long memory = out.get(0);
        Gpu.check(Vma.vmaBindBufferMemory(vma, memory, own));
        long alias = Gpu.create(handle -> Vma.vmaCreateAliasingBuffer2(vma, memory, 1024, bufferInfo(64), handle));
        VK10.vkDestroyBuffer(gpu.device, alias, null);
        VK10.vkDestroyBuffer(gpu.device, own, null);
        Vma.vmaFreeMemory(vma, memory);

        VkMemoryRequirements needs = VkMemoryRequirements.calloc(stack);
        VK10.vkGetBufferMemoryRequirements(
                gpu.device,
                Gpu.create(handle -> VK10.vkCreateBuffer(gpu.device, bufferInfo(512), null, handle)),
                needs);
        PointerBuffer pages = stack.mallocPointer(3);
        // The agent must work with the engine's stack used up.
        try (MemoryStack threads = MemoryStack.stackPush()) {
            threads.nmalloc(1, threads.getPointer());
            Gpu.check(Vma.vmaAllocateMemoryPages(vma, needs, host, pages, null));
            Vma.vmaFreeMemoryPages(vma, pages);
        }
        Vma.vmaDestroyBuffer(vma, 0, 0);
        Vma.vmaSetCurrentFrameIndex(vma, 1);
        present();
        Vma.vmaDestroyAllocator(vma);
        System.out.println("blocks: " + blocksSeen);
    }

    /** VMA's rarer options, in an engine that also calls Vulkan itself. */
    private void options() {
        long vma = allocator(stack.longs(64 << 20));
        VK10.vkDestroyBuffer(
                gpu.device, Gpu.create(handle -> VK10.vkCreateBuffer(gpu.device, bufferInfo(64), null, handle)), null);
        System.out.println("never: "
                + Vma.vmaCreateBuffer(
                        vma,
                        bufferInfo(64),
                        wanted(0, Vma.VMA_ALLOCATION_CREATE_NEVER_ALLOCATE_BIT),
                        stack.mallocLong(1),
                        out,
                        null));
        VkMemoryRequirements needs = VkMemoryRequirements.calloc(stack);
        MemoryUtil.memPutLong(needs.address() + VkMemoryRequirements.SIZE, 10);
        MemoryUtil.memPutLong(needs.address() + VkMemoryRequirements.ALIGNMENT, 1);
        MemoryUtil.memPutInt(needs.address() + VkMemoryRequirements.MEMORYTYPEBITS, 1);
        for (int alignment : new int[] {16, 4096}) {
            Gpu.check(Vma.vmaCreatePool(
                    vma,
                    VmaPoolCreateInfo.calloc(stack)
                            .flags(Vma.VMA_POOL_CREATE_IGNORE_BUFFER_IMAGE_GRANULARITY_BIT)
                            .minAllocationAlignment(alignment),
                    out));
            Gpu.check(Vma.vmaAllocateMemoryPages(
                    vma, needs, wanted(0, 0).pool(out.get(0)), stack.mallocPointer(2), null));
        }
        try {
            KHRVideoQueue.nvkBindVideoSessionMemoryKHR(gpu.device, 0, 0, 0);
        } catch (NullPointerException e) {
            System.out.println("no video");
        }
    }

    /** Presents to no swapchain, which lavapipe takes. */
    private void present() {
        KHRSwapchain.nvkQueuePresentKHR(
                gpu.queue(),
                VkPresentInfoKHR.calloc(stack)
                        .sType$Default()
                        .pSwapchains(stack.longs(0))
                        .pImageIndices(stack.ints(0))
                        .address());
    }

    private void defragment() {
        long vma = allocator();
        long pool = pool(vma, 0, 4096, 0);
        List<long[]> buffers = IntStream.range(0, 8)
                .mapToObj(i -> buffer(vma, 1024, wanted(0, 0).pool(pool)))
                .collect(Collectors.toCollection(ArrayList::new));
        for (int i : new int[] {6, 4, 2, 0}) {
            long[] gone = buffers.remove(i);
            Vma.vmaDestroyBuffer(vma, gone[0], gone[1]);
        }
        Gpu.check(Vma.vmaBeginDefragmentation(
                vma, VmaDefragmentationInfo.calloc(stack).pool(pool), out));
        long context = out.get(0);
        VmaDefragmentationPassMoveInfo pass = VmaDefragmentationPassMoveInfo.calloc(stack);
        while (Vma.vmaBeginDefragmentationPass(vma, context, pass) == VK10.VK_INCOMPLETE
                && Vma.vmaEndDefragmentationPass(vma, context, pass) == VK10.VK_INCOMPLETE) {}
        Vma.vmaEndDefragmentation(vma, context, null);
        buffers.forEach(buffer -> Vma.vmaDestroyBuffer(vma, buffer[0], buffer[1]));
        Vma.vmaDestroyPool(vma, pool);
        Vma.vmaDestroyAllocator(vma);
    }

    private void raw() {
        long[] memory = new long[1];
        long[] first = new long[1];
        Gpu.check(VK10.vkAllocateMemory(
                gpu.device, VkMemoryAllocateInfo.calloc(stack).sType$Default().allocationSize(4096), null, memory));
        Gpu.check(VK10.vkCreateBuffer(gpu.device, bufferInfo(1024), null, first));
        long second = Gpu.create(handle -> VK10.vkCreateBuffer(gpu.device, bufferInfo(64), null, handle));
        VkBindBufferMemoryInfo.Buffer binds = VkBindBufferMemoryInfo.calloc(2, stack);
        binds.get(0).sType$Default().buffer(first[0]).memory(memory[0]).memoryOffset(1024);
        binds.get(1).sType$Default().buffer(second).memory(memory[0]).memoryOffset(1088);
        Gpu.check(VK11.vkBindBufferMemory2(gpu.device, binds));
        Gpu.check(VK10.vkMapMemory(gpu.device, memory[0], 0, VK10.VK_WHOLE_SIZE, 0, out));
        Gpu.check(VK10.vkFlushMappedMemoryRanges(
                gpu.device,
                VkMappedMemoryRange.calloc(stack)
                        .sType$Default()
                        .memory(memory[0])
                        .size(VK10.VK_WHOLE_SIZE)));
        VK10.vkUnmapMemory(gpu.device, memory[0]);
        VK10.vkQueueBindSparse(gpu.queue(), VkBindSparseInfo.calloc(0, stack), 0);
        present();
        VK10.vkDestroyBuffer(gpu.device, second, null);
        VK10.vkDestroyBuffer(gpu.device, first[0], null);
        VK10.vkFreeMemory(gpu.device, memory[0], null);
    }

    /** Two devices with an allocator each, and in between a child JVM. */
    private void family() throws Exception {
        long vma = allocator();
        long[] mine = buffer(vma, 64, wanted(0, 0));
        OddEngine other = new OddEngine();
        long otherVma = other.allocator();
        long[] theirs = other.buffer(otherVma, 128, wanted(0, 0));
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        new ProcessBuilder(java, "-cp", System.getProperty("java.class.path"), OddEngine.class.getName(), "raw")
                .inheritIO()
                .start()
                .waitFor();
        Vma.vmaDestroyBuffer(vma, mine[0], mine[1]);
        Vma.vmaDestroyBuffer(otherVma, theirs[0], theirs[1]);
    }

    private void forever() throws InterruptedException {
        long vma = allocator();
        for (int i = 0; i < 100; i++) {
            buffer(vma, 64, wanted(0, 0));
        }
        System.out.println("allocated");
        Thread.sleep(120_000);
    }
}
