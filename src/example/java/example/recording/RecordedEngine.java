package example.recording;

import example.engine.Gpu;
import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Device;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.vulkan.VulkanDevice;
import io.heaptape.record.Recorder;
import java.nio.file.Path;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkMemoryRequirements;

/** An engine on Heaptape's own allocator, which records itself into the file that its argument names. */
public final class RecordedEngine {
    private RecordedEngine() {}

    public static void main(String[] args) {
        try (Gpu gpu = new Gpu();
                Device device = VulkanDevice.wrap(gpu.device);
                Recorder allocator = Recorder.start(Path.of(args[0]), device, Allocators.named("tlsf"))) {
            allocator.mark("started");
            for (int frame = 1; frame <= 10; frame++) {
                drawWithUniforms(gpu.device, allocator, 256 * frame);
                allocator.frame();
            }
        }
    }

    private static void drawWithUniforms(VkDevice device, Allocator allocator, int size) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkBufferCreateInfo info = VkBufferCreateInfo.calloc(stack)
                    .sType$Default()
                    .size(size)
                    .usage(VK10.VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);
            long buffer = Gpu.create(out -> VK10.vkCreateBuffer(device, info, null, out));
            VkMemoryRequirements needs = VkMemoryRequirements.malloc(stack);
            VK10.vkGetBufferMemoryRequirements(device, buffer, needs);

            Allocation memory = allocator.allocate(Request.builder(needs.size())
                    .alignment(needs.alignment())
                    .typeBits(needs.memoryTypeBits())
                    .usage(info.usage())
                    .createInfo(new CreateInfo.Buffer(size, 0))
                    .handle(buffer)
                    .hostAccess(Request.HostAccess.SEQUENTIAL_WRITE)
                    .preferred(MemoryFlags.DEVICE_LOCAL)
                    .name("uniforms")
                    .build());
            Gpu.check(VK10.vkBindBufferMemory(device, buffer, memory.block().handle(), memory.offset()));
            allocator.map(memory).putFloat(0, 1);
            allocator.flush(memory);
            allocator.unmap(memory);

            VK10.vkDestroyBuffer(device, buffer, null);
            allocator.destroy(memory);
        }
    }
}
