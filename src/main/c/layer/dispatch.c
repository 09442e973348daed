/* The layer's part in the loader's chains, by version 2 of the loader's layer interface. It wraps no handle. */
#include "layer.h"

#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

/* A place for a link. Places are used again and never freed, so that calls find theirs with no lock. */
typedef struct Place {
    struct Place *older;
    const void *key; /* Null if it is free. */
    Link link;
} Place;

static Place *newest;
static Counter links;
static const Intercept *const intercepts[] = {memoryIntercepts, queueIntercepts, NULL};

/* The loader starts each dispatchable object with a pointer, which all of one instance or of one device share. */
static const void *key_of(const void *handle) { return *(const void *const *)handle; }

static Place *place_of(const void *key) {
    Place *place = LOAD(&newest);
    while (place && LOAD(&place->key) != key)
        place = place->older;
    return place;
}

Link *link_of(const void *handle) {
    Place *place = place_of(key_of(handle));
    return place ? &place->link : NULL;
}

/* A place with an empty link, which is its own key until it has an object. Null if there is no memory. */
static Place *reserve(void) {
    Place *place = LOAD(&newest);
    while (place && !REPLACE(&place->key, NULL, place))
        place = place->older;
    if (!place && (place = calloc(1, sizeof *place))) {
        place->key = place;
        do
            place->older = LOAD(&newest);
        while (!REPLACE(&newest, place->older, place));
    }
    if (place)
        place->link = (Link){.id = FETCH_ADD(&links, 1) + 1};
    return place;
}

static int lists(const char *const *names, uint32_t count, const char *name) {
    for (uint32_t i = 0; i < count; i++)
        if (strcmp(names[i], name) == 0)
            return 1;
    return 0;
}

#define ENABLES(info, extension) lists((info)->ppEnabledExtensionNames, (info)->enabledExtensionCount, extension)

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
    Place *place = loader ? reserve() : NULL;
    if (!place)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    Link *link = &place->link;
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
        link->EnumerateDeviceExtensionProperties = OF_INSTANCE(link, EnumerateDeviceExtensionProperties);
        link->memoryProperties2 = OF_INSTANCE(link, GetPhysicalDeviceMemoryProperties2);
        if (ENABLES(info, "VK_KHR_get_physical_device_properties2"))
            link->memoryProperties2KHR = OF_INSTANCE(link, GetPhysicalDeviceMemoryProperties2KHR);
    }
    STORE(&place->key, result == VK_SUCCESS ? key_of(*out) : NULL);
    return result;
}

/* A place is freed before its object is destroyed, since another may then get its key. */
static VKAPI_ATTR void VKAPI_CALL DestroyInstance(VkInstance instance, const VkAllocationCallbacks *host) {
    Place *place = instance ? place_of(key_of(instance)) : NULL;
    if (place) {
        PFN_vkDestroyInstance destroy = place->link.DestroyInstance;
        STORE(&place->key, NULL);
        destroy(instance, host);
    }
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
                                            (uint64_t)ENABLES(info, "VK_NV_dedicated_allocation_image_aliasing"),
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
    numbers[count++] = instance->id;
    numbers[count++] = (uintptr_t)gpu;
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
    Place *place = loader && instance ? reserve() : NULL;
    if (!place)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    Link *link = &place->link;
    link->gpu = gpu;
    PFN_vkGetDeviceProcAddr find = link->getDeviceProcAddr = loader->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    PFN_vkCreateDevice create =
        (PFN_vkCreateDevice)loader->u.pLayerInfo->pfnNextGetInstanceProcAddr(instance->instance, "vkCreateDevice");
    loader->u.pLayerInfo = loader->u.pLayerInfo->pNext;
    VkResult result = create(gpu, info, host, out);
    if (result != VK_SUCCESS) {
        STORE(&place->key, NULL);
        return result;
    }
    for (const Intercept *const *list = intercepts; *list; list++)
        for (const Intercept *each = *list; each->name; each++)
            link->next[each->index] = find(*out, each->name);
    link->bufferNeeds = (PFN_vkGetBufferMemoryRequirements)find(*out, "vkGetBufferMemoryRequirements");
    link->imageNeeds = (PFN_vkGetImageMemoryRequirements)find(*out, "vkGetImageMemoryRequirements");
    int modern = describe(instance, gpu, info, link->id);
    if (modern || ENABLES(info, "VK_KHR_get_memory_requirements2")) {
        link->bufferNeeds2 = (PFN_vkGetBufferMemoryRequirements2)find(
            *out, modern ? "vkGetBufferMemoryRequirements2" : "vkGetBufferMemoryRequirements2KHR");
        link->imageNeeds2 = (PFN_vkGetImageMemoryRequirements2)find(*out, modern ? "vkGetImageMemoryRequirements2"
                                                                                 : "vkGetImageMemoryRequirements2KHR");
        link->knowsDedication = modern || ENABLES(info, "VK_KHR_dedicated_allocation");
    }
    usage_start(link, instance, modern);
    STORE(&place->key, key_of(*out));
    return result;
}

static VKAPI_ATTR void VKAPI_CALL DestroyDevice(VkDevice device, const VkAllocationCallbacks *host) {
    Place *place = device ? place_of(key_of(device)) : NULL;
    if (place) {
        PFN_vkDestroyDevice destroy = (PFN_vkDestroyDevice)place->link.getDeviceProcAddr(device, "vkDestroyDevice");
        usage_sample(&place->link, 0);
        stream_put(DEVICE_DESTROY, place->link.id, NULL, 0, NULL);
        STORE(&place->key, NULL);
        destroy(device, host);
    }
}

#define OFFER(function)                                                                                                \
    if (strcmp(name, "vk" #function) == 0)                                                                             \
    return (PFN_vkVoidFunction)(function)

/* The layer's own function in place of the next layer's, unless that has none, as for an extension that is off. */
static PFN_vkVoidFunction in_place_of(PFN_vkVoidFunction next, const char *name) {
    for (const Intercept *const *list = intercepts; next && *list; list++)
        for (const Intercept *each = *list; each->name; each++)
            if (strcmp(name, each->name) == 0)
                return each->function;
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

EXPORTED VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct) {
    if (pVersionStruct->loaderLayerInterfaceVersion < 2)
        return VK_ERROR_INITIALIZATION_FAILED;
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = GetInstanceProcAddr;
    pVersionStruct->pfnGetDeviceProcAddr = GetDeviceProcAddr;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
