/* The layer's part in the loader's chains, by version 2 of the loader's layer interface. It wraps no handle. */
#include "layer.h"
#include "stream.h"

#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

static Link *newest;
static uint64_t devices;

/* The loader starts each dispatchable object with a pointer, which all of one instance or of one device share. */
static const void *key_of(const void *handle) { return *(const void *const *)handle; }

static Link **place_of(const void *key) {
    Link **place = &newest;
    while (*place && (*place)->key != key)
        place = &(*place)->older;
    return place;
}

Link *link_of(const void *handle) {
    tables_lock();
    Link *link = *place_of(key_of(handle));
    tables_unlock();
    return link;
}

static void add(Link *link, const void *handle) {
    tables_lock();
    link->key = key_of(handle);
    link->id = link->instance ? 0 : ++devices;
    link->older = newest;
    newest = link;
    tables_unlock();
}

/* Before the object is destroyed, since another may then get its key. */
static Link *take(const void *handle) {
    tables_lock();
    Link **place = place_of(key_of(handle)), *link = *place;
    if (link)
        *place = link->older;
    tables_unlock();
    return link;
}

const void *chained(const void *chain, int type) {
    while (chain && (int)((const VkBaseInStructure *)chain)->sType != type)
        chain = ((const VkBaseInStructure *)chain)->pNext;
    return chain;
}

#define OF_INSTANCE(link, name) ((PFN_vk##name)(link)->getInstanceProcAddr((link)->instance, "vk" #name))

static VKAPI_ATTR VkResult VKAPI_CALL CreateInstance(const VkInstanceCreateInfo *info,
                                                     const VkAllocationCallbacks *host, VkInstance *out) {
    VkLayerInstanceCreateInfo *loader = (void *)chained(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    while (loader && loader->function != VK_LAYER_LINK_INFO)
        loader = (void *)chained(loader->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    Link *link = loader ? calloc(1, sizeof *link) : NULL;
    if (!link)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    link->getInstanceProcAddr = loader->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->version = info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0;
    loader->u.pLayerInfo = loader->u.pLayerInfo->pNext;
    VkResult result = OF_INSTANCE(link, CreateInstance)(info, host, out);
    if (result == VK_SUCCESS) {
        link->instance = *out;
        /* Later, the loader would answer with the top of the chain. */
        link->DestroyInstance = OF_INSTANCE(link, DestroyInstance);
        link->GetPhysicalDeviceProperties = OF_INSTANCE(link, GetPhysicalDeviceProperties);
        link->GetPhysicalDeviceProperties2 = OF_INSTANCE(link, GetPhysicalDeviceProperties2);
        link->GetPhysicalDeviceMemoryProperties = OF_INSTANCE(link, GetPhysicalDeviceMemoryProperties);
        add(link, *out);
    } else {
        free(link);
    }
    return result;
}

static VKAPI_ATTR void VKAPI_CALL DestroyInstance(VkInstance instance, const VkAllocationCallbacks *host) {
    Link *link = instance ? take(instance) : NULL;
    if (link)
        link->DestroyInstance(instance, host);
    free(link);
}

static int enables(const VkDeviceCreateInfo *info, const char *extension) {
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
        if (strcmp(info->ppEnabledExtensionNames[i], extension) == 0)
            return 1;
    return 0;
}

/* Records a new device with its GPU, and says whether it has Vulkan 1.1. */
static int describe(const Link *instance, VkPhysicalDevice gpu, const VkDeviceCreateInfo *info, uint64_t id) {
    VkPhysicalDeviceIDProperties identity = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceMaintenance3Properties sizes = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES,
                                                    .pNext = &identity};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &sizes};
    VkPhysicalDeviceMemoryProperties memory;
    instance->GetPhysicalDeviceProperties(gpu, &all.properties);
    int modern = instance->version >= VK_API_VERSION_1_1 && all.properties.apiVersion >= VK_API_VERSION_1_1;
    if (modern)
        instance->GetPhysicalDeviceProperties2(gpu, &all);
    instance->GetPhysicalDeviceMemoryProperties(gpu, &memory);
    uint64_t uuid[2];
    memcpy(uuid, identity.deviceUUID, sizeof uuid);
    const VkPhysicalDeviceLimits *limits = &all.properties.limits;
    uint64_t numbers[STREAM_MAX_NUMBERS] = {limits->bufferImageGranularity,
                                            limits->nonCoherentAtomSize,
                                            limits->maxMemoryAllocationCount,
                                            sizes.maxMemoryAllocationSize,
                                            (uint64_t)enables(info, "VK_NV_dedicated_allocation_image_aliasing"),
                                            uuid[0],
                                            uuid[1],
                                            memory.memoryHeapCount,
                                            memory.memoryTypeCount};
    unsigned count = 9;
    for (uint32_t i = 0; i < memory.memoryHeapCount && i < VK_MAX_MEMORY_HEAPS; i++) {
        numbers[count++] = memory.memoryHeaps[i].size;
        numbers[count++] = memory.memoryHeaps[i].flags;
    }
    for (uint32_t i = 0; i < memory.memoryTypeCount && i < VK_MAX_MEMORY_TYPES; i++) {
        numbers[count++] = memory.memoryTypes[i].heapIndex;
        numbers[count++] = memory.memoryTypes[i].propertyFlags;
    }
    stream_start();
    stream_put(DEVICE, id, numbers, count, all.properties.deviceName);
    return modern;
}

static VKAPI_ATTR VkResult VKAPI_CALL CreateDevice(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info,
                                                   const VkAllocationCallbacks *host, VkDevice *out) {
    VkLayerDeviceCreateInfo *loader = (void *)chained(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    while (loader && loader->function != VK_LAYER_LINK_INFO)
        loader = (void *)chained(loader->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    const Link *instance = link_of(gpu);
    Link *link = loader && instance ? calloc(1, sizeof *link) : NULL;
    if (!link)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    PFN_vkGetDeviceProcAddr find = link->getDeviceProcAddr = loader->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    PFN_vkCreateDevice create =
        (PFN_vkCreateDevice)loader->u.pLayerInfo->pfnNextGetInstanceProcAddr(instance->instance, "vkCreateDevice");
    loader->u.pLayerInfo = loader->u.pLayerInfo->pNext;
    VkResult result = create(gpu, info, host, out);
    if (result != VK_SUCCESS) {
        free(link);
        return result;
    }
    for (int i = 0; i < INTERCEPTED_COUNT; i++)
        link->next[i] = find(*out, intercepts[i].name);
    link->bufferNeeds = (PFN_vkGetBufferMemoryRequirements)find(*out, "vkGetBufferMemoryRequirements");
    link->imageNeeds = (PFN_vkGetImageMemoryRequirements)find(*out, "vkGetImageMemoryRequirements");
    add(link, *out);
    int modern = describe(instance, gpu, info, link->id);
    if (modern || enables(info, "VK_KHR_get_memory_requirements2")) {
        link->bufferNeeds2 = (PFN_vkGetBufferMemoryRequirements2)find(
            *out, modern ? "vkGetBufferMemoryRequirements2" : "vkGetBufferMemoryRequirements2KHR");
        link->imageNeeds2 = (PFN_vkGetImageMemoryRequirements2)find(*out, modern ? "vkGetImageMemoryRequirements2"
                                                                                 : "vkGetImageMemoryRequirements2KHR");
        link->knowsDedication = modern || enables(info, "VK_KHR_dedicated_allocation");
    }
    return result;
}

static VKAPI_ATTR void VKAPI_CALL DestroyDevice(VkDevice device, const VkAllocationCallbacks *host) {
    Link *link = device ? take(device) : NULL;
    if (link) {
        stream_put(DEVICE_DESTROY, link->id, NULL, 0, NULL);
        ((PFN_vkDestroyDevice)link->getDeviceProcAddr(device, "vkDestroyDevice"))(device, host);
    }
    free(link);
}

#define OFFER(function)                                                                                                \
    if (strcmp(name, "vk" #function) == 0)                                                                             \
    return (PFN_vkVoidFunction)(function)

/* The layer's own function in place of the next layer's, unless that has none, as for an extension that is off. */
static PFN_vkVoidFunction in_place_of(PFN_vkVoidFunction next, const char *name) {
    for (int i = 0; next && i < INTERCEPTED_COUNT; i++)
        if (strcmp(name, intercepts[i].name) == 0)
            return intercepts[i].function;
    return next;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL GetDeviceProcAddr(VkDevice device, const char *name) {
    OFFER(GetDeviceProcAddr);
    OFFER(DestroyDevice);
    const Link *link = device ? link_of(device) : NULL;
    return link ? in_place_of(link->getDeviceProcAddr(device, name), name) : NULL;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL GetInstanceProcAddr(VkInstance instance, const char *name) {
    OFFER(GetInstanceProcAddr);
    OFFER(CreateInstance);
    OFFER(DestroyInstance);
    OFFER(CreateDevice);
    OFFER(GetDeviceProcAddr);
    OFFER(DestroyDevice);
    const Link *link = instance ? link_of(instance) : NULL;
    return link ? in_place_of(link->getInstanceProcAddr(instance, name), name) : NULL;
}

__attribute__((visibility("default"))) VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct) {
    if (pVersionStruct->loaderLayerInterfaceVersion < 2)
        return VK_ERROR_INITIALIZATION_FAILED;
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = GetInstanceProcAddr;
    pVersionStruct->pfnGetDeviceProcAddr = GetDeviceProcAddr;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
