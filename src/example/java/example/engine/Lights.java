package example.engine;

import static org.lwjgl.system.MemoryStack.stackPush;

import java.nio.ByteBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VkComputePipelineCreateInfo;
import org.lwjgl.vulkan.VkDescriptorBufferInfo;
import org.lwjgl.vulkan.VkDescriptorPoolCreateInfo;
import org.lwjgl.vulkan.VkDescriptorPoolSize;
import org.lwjgl.vulkan.VkDescriptorSetAllocateInfo;
import org.lwjgl.vulkan.VkDescriptorSetLayoutBinding;
import org.lwjgl.vulkan.VkDescriptorSetLayoutCreateInfo;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkMemoryBarrier;
import org.lwjgl.vulkan.VkPipelineLayoutCreateInfo;
import org.lwjgl.vulkan.VkShaderModuleCreateInfo;
import org.lwjgl.vulkan.VkSpecializationInfo;
import org.lwjgl.vulkan.VkSpecializationMapEntry;
import org.lwjgl.vulkan.VkWriteDescriptorSet;

/** A level's lights: a compute pipeline that is specialized for their count, and a buffer of that size. */
final class Lights implements AutoCloseable {
    private final Gpu gpu;
    private final VkDevice device;
    private final Memory memory;
    private final int count;
    private final Memory.Resource buffer;
    private final long setLayout;
    private final long layout;
    private final long pipeline;
    private final long pool;
    private final long set;

    Lights(Gpu gpu, Memory memory, Assets assets, int count) {
        this.gpu = gpu;
        this.device = gpu.device;
        this.memory = memory;
        this.count = count;
        this.buffer =
                assets.buffer(4 * count, VK10.VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, Memory.Access.READ_BACK, "lights");
        int storage = VK10.VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
        try (MemoryStack stack = stackPush()) {
            VkDescriptorSetLayoutBinding.Buffer binding = VkDescriptorSetLayoutBinding.calloc(1, stack)
                    .descriptorType(storage)
                    .descriptorCount(1)
                    .stageFlags(VK10.VK_SHADER_STAGE_COMPUTE_BIT);
            setLayout = Gpu.create(out -> VK10.vkCreateDescriptorSetLayout(
                    device,
                    VkDescriptorSetLayoutCreateInfo.calloc(stack)
                            .sType$Default()
                            .pBindings(binding),
                    null,
                    out));
            layout = Gpu.create(out -> VK10.vkCreatePipelineLayout(
                    device,
                    VkPipelineLayoutCreateInfo.calloc(stack).sType$Default().pSetLayouts(stack.longs(setLayout)),
                    null,
                    out));
            pipeline = pipeline(stack);
            VkDescriptorPoolSize.Buffer sizes =
                    VkDescriptorPoolSize.calloc(1, stack).type(storage).descriptorCount(1);
            pool = Gpu.create(out -> VK10.vkCreateDescriptorPool(
                    device,
                    VkDescriptorPoolCreateInfo.calloc(stack)
                            .sType$Default()
                            .maxSets(1)
                            .pPoolSizes(sizes),
                    null,
                    out));
            set = Gpu.create(out -> VK10.vkAllocateDescriptorSets(
                    device,
                    VkDescriptorSetAllocateInfo.calloc(stack)
                            .sType$Default()
                            .descriptorPool(pool)
                            .pSetLayouts(stack.longs(setLayout)),
                    out));
            VkDescriptorBufferInfo.Buffer whole = VkDescriptorBufferInfo.calloc(1, stack)
                    .buffer(buffer.handle())
                    .range(VK10.VK_WHOLE_SIZE);
            VK10.vkUpdateDescriptorSets(
                    device,
                    VkWriteDescriptorSet.calloc(1, stack)
                            .sType$Default()
                            .dstSet(set)
                            .descriptorType(storage)
                            .descriptorCount(1)
                            .pBufferInfo(whole),
                    null);
        }
    }

    private long pipeline(MemoryStack stack) {
        ByteBuffer code = MemoryUtil.memByteBuffer(stack.ints(LightShader.spirv()));
        long shader = Gpu.create(out -> VK10.vkCreateShaderModule(
                device, VkShaderModuleCreateInfo.calloc(stack).sType$Default().pCode(code), null, out));
        VkSpecializationInfo lightCount = VkSpecializationInfo.calloc(stack)
                .pMapEntries(VkSpecializationMapEntry.calloc(1, stack).size(4))
                .pData(MemoryUtil.memByteBuffer(stack.ints(count)));
        VkComputePipelineCreateInfo.Buffer info =
                VkComputePipelineCreateInfo.calloc(1, stack).sType$Default().layout(layout);
        info.stage()
                .sType$Default()
                .stage(VK10.VK_SHADER_STAGE_COMPUTE_BIT)
                .module(shader)
                .pName(stack.UTF8("main"))
                .pSpecializationInfo(lightCount);
        long made = Gpu.create(out -> VK10.vkCreateComputePipelines(device, VK10.VK_NULL_HANDLE, info, null, out));
        VK10.vkDestroyShaderModule(device, shader, null);
        return made;
    }

    /** Runs the shader, and checks what it wrote. */
    void compute() {
        try (MemoryStack stack = stackPush()) {
            VkMemoryBarrier.Buffer toHost = VkMemoryBarrier.calloc(1, stack)
                    .sType$Default()
                    .srcAccessMask(VK10.VK_ACCESS_SHADER_WRITE_BIT)
                    .dstAccessMask(VK10.VK_ACCESS_HOST_READ_BIT);
            gpu.run(commands -> {
                VK10.vkCmdBindPipeline(commands, VK10.VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
                VK10.vkCmdBindDescriptorSets(
                        commands, VK10.VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, stack.longs(set), null);
                VK10.vkCmdDispatch(commands, count, 1, 1);
                VK10.vkCmdPipelineBarrier(
                        commands,
                        VK10.VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                        VK10.VK_PIPELINE_STAGE_HOST_BIT,
                        0,
                        toHost,
                        null,
                        null);
            });
        }
        memory.access(buffer, 4 * count, bytes -> {
            for (int i = 0; i < count; i++) {
                if (bytes.getInt(4 * i) != i * i + count) {
                    throw new IllegalStateException(
                            "light " + i + " of " + count + " came back as " + bytes.getInt(4 * i));
                }
                bytes.putInt(4 * i, 0);
            }
        });
    }

    @Override
    public void close() {
        VK10.vkDestroyDescriptorPool(device, pool, null);
        VK10.vkDestroyPipeline(device, pipeline, null);
        VK10.vkDestroyPipelineLayout(device, layout, null);
        VK10.vkDestroyDescriptorSetLayout(device, setLayout, null);
        memory.destroy(buffer);
    }
}
