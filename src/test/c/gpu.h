/* What the programs that the tests record share. None of it asks for requirements. */
#ifndef TEST_GPU_H
#define TEST_GPU_H

#include <stdio.h>
#include <stdlib.h>
#include <vulkan/vulkan_core.h>

#define CHECK(call) check(call, #call)
#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name

enum { BLOCK = 1 << 16 };

typedef struct Gpu {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkQueue queue;
    uint32_t mappable;
} Gpu;

static inline void check(VkResult result, const char *call) {
    if (result != VK_SUCCESS) {
        fprintf(stderr, "%s gave %d\n", call, result);
        exit(3);
    }
}

/* What a program may want beyond a plain device. */
typedef struct Extras {
    const char *layer, *deviceExtension;
    VkBool32 windows, sparse;
} Extras;

static inline Gpu open_gpu_with(uint32_t version, uint32_t index, Extras extras) {
    const char *extensions[] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME, "VK_KHR_surface", "VK_EXT_headless_surface"};
    VkPhysicalDeviceFeatures features = {.sparseBinding = extras.sparse};
    VkApplicationInfo application = {TYPE(APPLICATION_INFO), .apiVersion = version};
    VkInstanceCreateInfo instance = {TYPE(INSTANCE_CREATE_INFO),
                                     .pApplicationInfo = &application,
                                     .enabledLayerCount = extras.layer != NULL,
                                     .ppEnabledLayerNames = &extras.layer,
                                     .enabledExtensionCount = extras.windows ? 3 : 1,
                                     .ppEnabledExtensionNames = extensions};
    const float priority = 1;
    VkDeviceQueueCreateInfo queue = {TYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1, .pQueuePriorities = &priority};
    VkDeviceCreateInfo device = {TYPE(DEVICE_CREATE_INFO),
                                 .queueCreateInfoCount = 1,
                                 .pQueueCreateInfos = &queue,
                                 .enabledExtensionCount = extras.deviceExtension != NULL,
                                 .ppEnabledExtensionNames = &extras.deviceExtension,
                                 .pEnabledFeatures = &features};
    VkPhysicalDevice all[8];
    VkPhysicalDeviceMemoryProperties memory;
    uint32_t found = 8;
    Gpu gpu = {0};
    CHECK(vkCreateInstance(&instance, NULL, &gpu.instance));
    CHECK(vkEnumeratePhysicalDevices(gpu.instance, &found, all));
    gpu.physical = all[index % found];
    CHECK(vkCreateDevice(gpu.physical, &device, NULL, &gpu.device));
    vkGetDeviceQueue(gpu.device, 0, 0, &gpu.queue);
    vkGetPhysicalDeviceMemoryProperties(gpu.physical, &memory);
    while (!(memory.memoryTypes[gpu.mappable].propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
        gpu.mappable++;
    return gpu;
}

static inline Gpu open_gpu(uint32_t version, uint32_t index) { return open_gpu_with(version, index, (Extras){0}); }

static inline void close_gpu(Gpu gpu) {
    vkDestroyDevice(gpu.device, NULL);
    vkDestroyInstance(gpu.instance, NULL);
}

static inline VkDeviceMemory new_block(const Gpu *gpu) {
    VkMemoryAllocateInfo info = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = BLOCK, .memoryTypeIndex = gpu->mappable};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu->device, &info, NULL, &memory));
    return memory;
}

static inline VkBuffer new_buffer(const Gpu *gpu, VkDeviceMemory memory) {
    VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), .size = 1024, .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    VkBuffer buffer;
    CHECK(vkCreateBuffer(gpu->device, &info, NULL, &buffer));
    CHECK(vkBindBufferMemory(gpu->device, buffer, memory, 0));
    return buffer;
}

static inline void set_name(const Gpu *gpu, VkObjectType type, uint64_t handle, const char *name) {
    VkDebugUtilsObjectNameInfoEXT info = {TYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), .objectType = type,
                                          .objectHandle = handle, .pObjectName = name};
    CHECK(((PFN_vkSetDebugUtilsObjectNameEXT)vkGetInstanceProcAddr(gpu->instance, "vkSetDebugUtilsObjectNameEXT"))(
        gpu->device, &info));
}

/* One named buffer in a block of its own, from start to end. */
static inline void upload(const Gpu *gpu) {
    VkDeviceMemory memory = new_block(gpu);
    VkBuffer buffer = new_buffer(gpu, memory);
    VkMappedMemoryRange range = {TYPE(MAPPED_MEMORY_RANGE), .memory = memory, .size = VK_WHOLE_SIZE};
    void *bytes;
    set_name(gpu, VK_OBJECT_TYPE_BUFFER, (uint64_t)buffer, "upload");
    CHECK(vkMapMemory(gpu->device, memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    CHECK(vkFlushMappedMemoryRanges(gpu->device, 1, &range));
    vkUnmapMemory(gpu->device, memory);
    vkDestroyBuffer(gpu->device, buffer, NULL);
    vkFreeMemory(gpu->device, memory, NULL);
}

#endif
