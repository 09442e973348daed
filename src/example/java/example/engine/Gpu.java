package example.engine;

import static org.lwjgl.system.MemoryStack.stackPush;
import static org.lwjgl.vulkan.VK10.VK_NULL_HANDLE;

import java.nio.LongBuffer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkApplicationInfo;
import org.lwjgl.vulkan.VkCommandBuffer;
import org.lwjgl.vulkan.VkCommandBufferAllocateInfo;
import org.lwjgl.vulkan.VkCommandBufferBeginInfo;
import org.lwjgl.vulkan.VkCommandPoolCreateInfo;
import org.lwjgl.vulkan.VkDevice;
import org.lwjgl.vulkan.VkDeviceCreateInfo;
import org.lwjgl.vulkan.VkDeviceQueueCreateInfo;
import org.lwjgl.vulkan.VkInstance;
import org.lwjgl.vulkan.VkInstanceCreateInfo;
import org.lwjgl.vulkan.VkPhysicalDevice;
import org.lwjgl.vulkan.VkQueue;
import org.lwjgl.vulkan.VkSubmitInfo;

/** A headless Vulkan 1.1 device with one queue. */
public final class Gpu implements AutoCloseable {
    public final VkInstance instance;
    public final VkDevice device;
    private final VkQueue queue;
    private final long commandPool;

    public Gpu(String... deviceExtensions) {
        try (MemoryStack stack = stackPush()) {
            PointerBuffer out = stack.mallocPointer(1);
            VkInstanceCreateInfo instanceInfo = VkInstanceCreateInfo.calloc(stack)
                    .sType$Default()
                    .ppEnabledExtensionNames(
                            stack.pointers(stack.UTF8("VK_EXT_debug_utils"), stack.UTF8("VK_KHR_surface")))
                    .pApplicationInfo(
                            VkApplicationInfo.calloc(stack).sType$Default().apiVersion(VK11.VK_API_VERSION_1_1));
            check(VK10.vkCreateInstance(instanceInfo, null, out));
            instance = new VkInstance(out.get(0), instanceInfo);
            check(VK10.vkEnumeratePhysicalDevices(instance, stack.ints(1), out));
            VkPhysicalDevice gpu = new VkPhysicalDevice(out.get(0), instance);

            // The first queue family of every GPU can copy and compute.
            VkDeviceQueueCreateInfo.Buffer queues = VkDeviceQueueCreateInfo.calloc(1, stack);
            queues.get(0).sType$Default().pQueuePriorities(stack.floats(1));
            PointerBuffer extensions = stack.mallocPointer(deviceExtensions.length);
            Stream.of(deviceExtensions).forEach(name -> extensions.put(stack.UTF8(name)));
            VkDeviceCreateInfo deviceInfo = VkDeviceCreateInfo.calloc(stack)
                    .sType$Default()
                    .pQueueCreateInfos(queues)
                    .ppEnabledExtensionNames(extensions.flip());
            check(VK10.vkCreateDevice(gpu, deviceInfo, null, out));
            device = new VkDevice(out.get(0), gpu, deviceInfo);
            VK10.vkGetDeviceQueue(device, 0, 0, out);
            queue = new VkQueue(out.get(0), device);
            commandPool = create(handle -> VK10.vkCreateCommandPool(
                    device, VkCommandPoolCreateInfo.calloc(stack).sType$Default(), null, handle));
        }
    }

    public static void check(int result) {
        if (result < 0) {
            throw new IllegalStateException("VkResult " + result);
        }
    }

    /** Runs a call that writes one handle, and returns that. */
    public static long create(Function<LongBuffer, Integer> call) {
        try (MemoryStack stack = stackPush()) {
            LongBuffer handle = stack.mallocLong(1);
            check(call.apply(handle));
            return handle.get(0);
        }
    }

    public VkQueue queue() {
        return queue;
    }

    /** Records commands, runs them, and waits for them to finish. */
    synchronized void run(Consumer<VkCommandBuffer> record) {
        try (MemoryStack stack = stackPush()) {
            PointerBuffer handle = stack.mallocPointer(1);
            check(VK10.vkAllocateCommandBuffers(
                    device,
                    VkCommandBufferAllocateInfo.calloc(stack)
                            .sType$Default()
                            .commandPool(commandPool)
                            .commandBufferCount(1),
                    handle));
            VkCommandBuffer commands = new VkCommandBuffer(handle.get(0), device);
            check(VK10.vkBeginCommandBuffer(
                    commands, VkCommandBufferBeginInfo.calloc(stack).sType$Default()));
            record.accept(commands);
            check(VK10.vkEndCommandBuffer(commands));
            check(VK10.vkQueueSubmit(
                    queue, VkSubmitInfo.calloc(stack).sType$Default().pCommandBuffers(handle), VK_NULL_HANDLE));
            check(VK10.vkQueueWaitIdle(queue));
            VK10.vkFreeCommandBuffers(device, commandPool, commands);
        }
    }

    @Override
    public void close() {
        VK10.vkDestroyCommandPool(device, commandPool, null);
        VK10.vkDestroyDevice(device, null);
        VK10.vkDestroyInstance(instance, null);
    }
}
