package io.heaptape.device.real;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.vulkan.VulkanDevice;
import io.heaptape.testing.Drivers;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkDeviceCreateInfo;
import org.lwjgl.vulkan.VkDeviceQueueCreateInfo;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkPhysicalDevice;

class VulkanDeviceTest {
    @Test
    void aBlockIsDedicatedOnVulkan10WithTheExtension() {
        Drivers.environment("lavapipe");
        List<String> errors = new ArrayList<>();
        try (Instance instance = new Instance(true);
                MemoryStack stack = MemoryStack.stackPush()) {
            instance.listener = errors::add;
            VkDevice device = vulkan10(stack, instance.choose("lavapipe"));
            long[] buffer = new long[1];
            VK10.vkCreateBuffer(
                    device,
                    VkBufferCreateInfo.calloc(stack).sType$Default().size(1024).usage(1),
                    null,
                    buffer);
            // Only a block that names its buffer can be too small for it.
            try (Device wrapped = VulkanDevice.wrap(device)) {
                assertThatThrownBy(() -> wrapped.allocate(0, 64, new Device.Dedication(buffer[0], false)))
                        .isInstanceOf(DeviceException.class);
            }
            VK10.vkDestroyBuffer(device, buffer[0], null);
            VK10.vkDestroyDevice(device, null);
        }
        assertThat(errors).singleElement().asString().contains("VUID-VkMemoryDedicatedAllocateInfo-buffer-");
    }

    @Test
    void aBlockOfATypeThatTakesAFeatureIsRefusedBeforeTheDriverSeesIt() {
        Drivers.environment("lavapipe");
        Instance instance = new Instance(false);
        try (Device device = new HeadlessDevice(instance, instance.choose("lavapipe"), 0)) {
            assertThatThrownBy(() -> device.allocate(0, 64))
                    .isInstanceOf(DeviceException.class)
                    .hasMessageStartingWith("memory type 0 needs a device feature");
        }
    }

    @ParameterizedTest
    @CsvSource({"64,32,16,true", "65,32,16,false", "64,33,32,false", "65,33,4,true"})
    void anAttachmentMustFitAFramebuffer(int width, int height, int usage, boolean allowed) {
        Drivers.environment("lavapipe");
        try (Instance instance = new Instance(false);
                MemoryStack stack = MemoryStack.stackPush()) {
            VkImageCreateInfo info = VkImageCreateInfo.calloc(stack)
                    .imageType(VK10.VK_IMAGE_TYPE_2D)
                    .format(usage == 32 ? VK10.VK_FORMAT_D16_UNORM : VK10.VK_FORMAT_R8G8B8A8_UNORM)
                    .mipLevels(1)
                    .arrayLayers(1)
                    .samples(1)
                    .usage(usage);
            info.extent().set(width, height, 1);
            assertThat(new ImageSupport(instance.choose("lavapipe"), 64, 32).allows(info))
                    .isEqualTo(allowed);
        }
    }

    private static VkDevice vulkan10(MemoryStack stack, VkPhysicalDevice gpu) {
        VkDeviceQueueCreateInfo.Buffer queues = VkDeviceQueueCreateInfo.calloc(1, stack);
        queues.get(0).sType$Default().pQueuePriorities(stack.floats(1));
        VkDeviceCreateInfo info = VkDeviceCreateInfo.calloc(stack)
                .sType$Default()
                .pQueueCreateInfos(queues)
                .ppEnabledExtensionNames(stack.pointers(
                        stack.UTF8("VK_KHR_get_memory_requirements2"), stack.UTF8("VK_KHR_dedicated_allocation")));
        PointerBuffer out = stack.mallocPointer(1);
        VkResults.check(VK10.vkCreateDevice(gpu, info, null, out), "vkCreateDevice");
        VkDevice device = new VkDevice(out.get(0), gpu, info, VK10.VK_API_VERSION_1_0);
        assertThat(device.getCapabilities().Vulkan11).isFalse();
        return device;
    }
}
