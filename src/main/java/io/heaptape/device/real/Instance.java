package io.heaptape.device.real;

import static org.lwjgl.vulkan.EXTDebugUtils.VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
import static org.lwjgl.vulkan.EXTDebugUtils.VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceException;
import io.heaptape.internal.Words;
import java.nio.IntBuffer;
import java.nio.LongBuffer;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.vulkan.EXTDebugUtils;
import org.lwjgl.vulkan.KHRPortabilityEnumeration;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkApplicationInfo;
import org.lwjgl.vulkan.VkDebugUtilsMessengerCallbackDataEXT;
import org.lwjgl.vulkan.VkDebugUtilsMessengerCallbackEXT;
import org.lwjgl.vulkan.VkDebugUtilsMessengerCreateInfoEXT;
import org.lwjgl.vulkan.VkExtensionProperties;
import org.lwjgl.vulkan.VkInstance;
import org.lwjgl.vulkan.VkInstanceCreateInfo;
import org.lwjgl.vulkan.VkPhysicalDevice;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties;

/** A {@code VkInstance} of Heaptape's own, with or without the validation layer. */
final class Instance implements AutoCloseable {
    private static final String LAYER = "VK_LAYER_KHRONOS_validation";

    private final VkInstance instance;
    private final @Nullable VkDebugUtilsMessengerCallbackEXT callback;
    private final long messenger;
    volatile Consumer<String> listener = message -> {};

    Instance(boolean validate) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkInstanceCreateInfo info = VkInstanceCreateInfo.calloc(stack)
                    .sType$Default()
                    .pApplicationInfo(VkApplicationInfo.calloc(stack)
                            .sType$Default()
                            .pApplicationName(stack.UTF8("heaptape"))
                            .apiVersion(VK11.VK_API_VERSION_1_1));
            PointerBuffer extensions = stack.mallocPointer(2);
            // Without this, the loader hides MoltenVK.
            if (hasExtension(KHRPortabilityEnumeration.VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME)) {
                extensions.put(stack.UTF8(KHRPortabilityEnumeration.VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME));
                info.flags(KHRPortabilityEnumeration.VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR);
            }
            if (validate) {
                extensions.put(stack.UTF8(EXTDebugUtils.VK_EXT_DEBUG_UTILS_EXTENSION_NAME));
                info.ppEnabledLayerNames(stack.pointers(stack.UTF8(LAYER)));
            }
            PointerBuffer out = stack.mallocPointer(1);
            int result = VK10.vkCreateInstance(info.ppEnabledExtensionNames(extensions.flip()), null, out);
            if (result == VK10.VK_ERROR_LAYER_NOT_PRESENT) {
                throw new HeaptapeException(
                        "--validate",
                        LAYER + " is not installed; on Debian or Ubuntu, install vulkan-validationlayers");
            }
            if (result == VK10.VK_ERROR_INCOMPATIBLE_DRIVER) {
                throw noDriver();
            }
            VkResults.check(result, "vkCreateInstance");
            instance = new VkInstance(out.get(0), info);
            callback = validate
                    ? VkDebugUtilsMessengerCallbackEXT.create((severity, types, data, user) -> report(data))
                    : null;
            messenger = callback == null ? 0 : createMessenger(stack, instance, callback);
        }
    }

    private static boolean hasExtension(String name) {
        int[] count = new int[1];
        VK10.vkEnumerateInstanceExtensionProperties((String) null, count, null);
        try (VkExtensionProperties.Buffer extensions = VkExtensionProperties.calloc(count[0])) {
            VK10.vkEnumerateInstanceExtensionProperties((String) null, count, extensions);
            return extensions.stream()
                    .anyMatch(extension -> extension.extensionNameString().equals(name));
        }
    }

    private static long createMessenger(
            MemoryStack stack, VkInstance instance, VkDebugUtilsMessengerCallbackEXT callback) {
        VkDebugUtilsMessengerCreateInfoEXT info = VkDebugUtilsMessengerCreateInfoEXT.calloc(stack)
                .sType$Default()
                .messageSeverity(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT)
                .messageType(VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT)
                .pfnUserCallback(callback);
        LongBuffer out = stack.mallocLong(1);
        VkResults.check(
                EXTDebugUtils.vkCreateDebugUtilsMessengerEXT(instance, info, null, out),
                "vkCreateDebugUtilsMessengerEXT");
        return out.get(0);
    }

    private int report(long data) {
        try {
            listener.accept(String.valueOf(
                    VkDebugUtilsMessengerCallbackDataEXT.create(data).pMessageString()));
        } catch (Throwable e) {
            // It must not unwind through the layer's frames.
            System.getLogger("io.heaptape").log(System.Logger.Level.ERROR, "a validation error was lost", e);
        }
        // Asks the layer to keep the invalid call from the driver.
        return VK10.VK_TRUE;
    }

    private static HeaptapeException noDriver() {
        HeaptapeException none = new HeaptapeException(
                "vulkan",
                "no Vulkan 1.1 driver was found; install your GPU's, or on Debian or Ubuntu mesa-vulkan-drivers, which has one that needs no GPU");
        none.initCause(new DeviceException(VK10.VK_ERROR_INCOMPATIBLE_DRIVER, "no driver has a device"));
        return none;
    }

    /** The devices, of which there is at least one. */
    List<VkPhysicalDevice> gpus() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            IntBuffer count = stack.callocInt(1);
            if (VK10.vkEnumeratePhysicalDevices(instance, count, null) < 0 || count.get(0) == 0) {
                throw noDriver();
            }
            PointerBuffer handles = stack.mallocPointer(count.get(0));
            VkResults.check(VK10.vkEnumeratePhysicalDevices(instance, count, handles), "vkEnumeratePhysicalDevices");
            return IntStream.range(0, count.get(0))
                    .mapToObj(i -> new VkPhysicalDevice(handles.get(i), instance))
                    .toList();
        }
    }

    VkPhysicalDevice choose(String which) {
        List<VkPhysicalDevice> gpus = gpus();
        if (which.isBlank()) {
            return Collections.min(gpus, Comparator.comparingInt(Instance::rank));
        }
        List<String> names = gpus.stream()
                .map(gpu -> property(gpu, VkPhysicalDeviceProperties::deviceNameString))
                .toList();
        // Lavapipe is the driver's name, and llvmpipe its device's.
        String part = Words.fold(which).replace("lavapipe", "llvmpipe");
        List<Integer> found = IntStream.range(0, gpus.size())
                .filter(i -> part.matches("\\d{1,2}")
                        ? i == Integer.parseInt(part)
                        : Words.fold(names.get(i)).contains(part))
                .boxed()
                .toList();
        if (found.size() != 1) {
            throw new HeaptapeException(
                    "vulkan:" + which,
                    (found.isEmpty() ? "no device matches" : "several devices match") + "; there is "
                            + IntStream.range(0, names.size())
                                    .mapToObj(i -> "vulkan:" + i + " (" + names.get(i) + ")")
                                    .collect(Collectors.joining(", ")));
        }
        return gpus.get(found.get(0));
    }

    /** Discrete GPUs first, and software drivers last. */
    private static int rank(VkPhysicalDevice gpu) {
        return switch (property(gpu, VkPhysicalDeviceProperties::deviceType)) {
            case VK10.VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU -> 0;
            case VK10.VK_PHYSICAL_DEVICE_TYPE_CPU -> 2;
            default -> 1;
        };
    }

    static <T> T property(VkPhysicalDevice gpu, Function<VkPhysicalDeviceProperties, T> which) {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            VkPhysicalDeviceProperties properties = VkPhysicalDeviceProperties.malloc(stack);
            VK10.vkGetPhysicalDeviceProperties(gpu, properties);
            return which.apply(properties);
        }
    }

    @Override
    public void close() {
        if (callback != null) {
            EXTDebugUtils.vkDestroyDebugUtilsMessengerEXT(instance, messenger, null);
            callback.free();
        }
        VK10.vkDestroyInstance(instance, null);
    }
}
