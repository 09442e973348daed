package example.engine;

import static org.lwjgl.system.MemoryStack.stackPush;

import example.engine.Memory.Access;
import example.engine.Memory.Resource;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VkBufferCopy;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkBufferImageCopy;
import org.lwjgl.vulkan.VkCommandBuffer;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkImageMemoryBarrier;

/** Makes the engine's resources, and fills them through staging buffers. Any thread may call it. */
final class Assets {
    private final Gpu gpu;
    private final Memory memory;
    private final AtomicInteger created = new AtomicInteger();

    Assets(Gpu gpu, Memory memory) {
        this.gpu = gpu;
        this.memory = memory;
    }

    int created() {
        return created.get();
    }

    Resource buffer(int size, int usage, Access access, String name) {
        try (MemoryStack stack = stackPush()) {
            created.incrementAndGet();
            return memory.buffer(
                    VkBufferCreateInfo.calloc(stack).sType$Default().size(size).usage(usage), access, name);
        }
    }

    Resource mesh(int size, String name) {
        Resource mesh = buffer(
                size,
                VK10.VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK10.VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                Access.GPU_ONLY,
                name);
        try (MemoryStack stack = stackPush()) {
            upload(
                    size,
                    (commands, staging) -> VK10.vkCmdCopyBuffer(
                            commands,
                            staging,
                            mesh.handle(),
                            VkBufferCopy.calloc(1, stack).size(size)));
        }
        return mesh;
    }

    Resource texture(int side, String name) {
        try (MemoryStack stack = stackPush()) {
            created.incrementAndGet();
            Resource texture = memory.image(
                    VkImageCreateInfo.calloc(stack)
                            .sType$Default()
                            .imageType(VK10.VK_IMAGE_TYPE_2D)
                            .format(VK10.VK_FORMAT_R8G8B8A8_UNORM)
                            .extent(extent -> extent.set(side, side, 1))
                            .mipLevels(1)
                            .arrayLayers(1)
                            .samples(VK10.VK_SAMPLE_COUNT_1_BIT)
                            .usage(VK10.VK_IMAGE_USAGE_SAMPLED_BIT | VK10.VK_IMAGE_USAGE_TRANSFER_DST_BIT),
                    name);
            VkImageMemoryBarrier.Buffer toCopyInto = VkImageMemoryBarrier.calloc(1, stack)
                    .sType$Default()
                    .image(texture.handle())
                    .newLayout(VK10.VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL)
                    .dstAccessMask(VK10.VK_ACCESS_TRANSFER_WRITE_BIT)
                    .subresourceRange(range -> range.set(VK10.VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1));
            VkBufferImageCopy.Buffer whole = VkBufferImageCopy.calloc(1, stack)
                    .imageSubresource(layers -> layers.set(VK10.VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1))
                    .imageExtent(extent -> extent.set(side, side, 1));
            upload(4 * side * side, (commands, staging) -> {
                VK10.vkCmdPipelineBarrier(
                        commands,
                        VK10.VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT,
                        VK10.VK_PIPELINE_STAGE_TRANSFER_BIT,
                        0,
                        null,
                        null,
                        toCopyInto);
                VK10.vkCmdCopyBufferToImage(
                        commands, staging, texture.handle(), VK10.VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, whole);
            });
            return texture;
        }
    }

    private void upload(int size, BiConsumer<VkCommandBuffer, Long> copy) {
        Resource staging = buffer(size, VK10.VK_BUFFER_USAGE_TRANSFER_SRC_BIT, Access.UPLOAD, "staging");
        memory.access(staging, size, bytes -> MemoryUtil.memSet(bytes, size));
        gpu.run(commands -> copy.accept(commands, staging.handle()));
        memory.destroy(staging);
    }
}
