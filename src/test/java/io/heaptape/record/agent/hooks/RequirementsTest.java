package io.heaptape.record.agent.hooks;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkBufferUsageFlags2CreateInfo;
import org.lwjgl.vulkan.VkExternalMemoryBufferCreateInfo;

class RequirementsTest {
    @Test
    void aChainedUsageTakesThePlaceOfTheCreateInfos() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkBufferCreateInfo info = VkBufferCreateInfo.calloc(stack).size(64).usage(1);
            assertThat(Requirements.buffer(info.address()).usage()).isEqualTo(1);
            info.pNext(
                    VkBufferUsageFlags2CreateInfo.calloc(stack).sType$Default().usage(0x1_0000_0082L));
            info.pNext(VkExternalMemoryBufferCreateInfo.calloc(stack).sType$Default());
            assertThat(Requirements.buffer(info.address()).usage()).isEqualTo(0x1_0000_0082L);
        }
    }
}
