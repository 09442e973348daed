package io.heaptape.record.agent.hooks;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import io.heaptape.record.agent.DeviceState;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Trace;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.EXTImageDrmFormatModifier;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkBufferUsageFlags2CreateInfo;
import org.lwjgl.vulkan.VkExternalMemoryBufferCreateInfo;
import org.lwjgl.vulkan.VkImageCreateFlags2CreateInfoKHR;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkImageUsageFlags2CreateInfoKHR;

class RequirementsQueryTest {
    @Test
    void aChainedUsageTakesThePlaceOfTheCreateInfos() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkBufferCreateInfo info = VkBufferCreateInfo.calloc(stack).size(64).usage(1);
            assertThat(RequirementsQuery.buffer(info.address()).get().usage()).isEqualTo(1);
            info.pNext(
                    VkBufferUsageFlags2CreateInfo.calloc(stack).sType$Default().usage(0x1_0000_0082L));
            info.pNext(VkExternalMemoryBufferCreateInfo.calloc(stack).sType$Default());
            assertThat(RequirementsQuery.buffer(info.address()).get().usage()).isEqualTo(0x1_0000_0082L);
        }
    }

    @Test
    void anImageTiledByADrmModifierKeepsItsFlagsChainedOrNot() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkImageCreateInfo info = VkImageCreateInfo.calloc(stack)
                    .tiling(EXTImageDrmFormatModifier.VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT);
            assertThat(DeviceState.isDisjoint(RequirementsQuery.image(info.address())))
                    .isFalse();
            info.pNext(VkImageCreateFlags2CreateInfoKHR.calloc(stack)
                    .sType$Default()
                    .flags(VK11.VK_IMAGE_CREATE_DISJOINT_BIT));
            info.pNext(VkImageUsageFlags2CreateInfoKHR.calloc(stack)
                    .sType$Default()
                    .usage(4));
            Request image = RequirementsQuery.image(info.address());
            assertThat(DeviceState.isDisjoint(image)).isTrue();
            assertThat(List.of(image.kind(), image.usage())).containsExactly(Kind.UNKNOWN, 4L);
        }
    }

    @Test
    void suchAnImageCanBeReadFromJsonLines() {
        try (Trace trace = Runs.trace("{'op':'select','size':1,'kind':'unknown','image':{'format':37,'width':2}}")) {
            assertThat(Runs.only(Event.Select.class, Runs.events(trace)))
                    .extracting(event -> event.request().createInfo())
                    .containsExactly(new CreateInfo.Image(1, 37, 2, 1, 1, 1, 1, 1, 0));
        }
    }
}
