/* What the layer's two halves share: dispatch.c takes part in the loader's chains, and calls.c records calls. */
#ifndef HEAPTAPE_LAYER_H
#define HEAPTAPE_LAYER_H

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

/* The records, as docs/layer.md numbers them. */
enum Op {
    DEVICE = 1,
    DEVICE_DESTROY,
    ALLOCATE,
    FREE,
    MAP,
    UNMAP,
    SYNC,
    BUFFER,
    IMAGE,
    DESTROY,
    BIND,
    NAME,
    PRESENT,
    LABEL,
    OTHER_BIND
};

/* The device functions that are intercepted. Every other goes straight to the next layer, at no cost. */
/* clang-format off */
#define INTERCEPTED(X) \
    X(AllocateMemory) X(FreeMemory) X(MapMemory) \
    X(UnmapMemory) X(MapMemory2) X(MapMemory2KHR) \
    X(UnmapMemory2) X(UnmapMemory2KHR) X(FlushMappedMemoryRanges) \
    X(InvalidateMappedMemoryRanges) X(CreateBuffer) X(DestroyBuffer) \
    X(CreateImage) X(DestroyImage) X(BindBufferMemory) \
    X(BindBufferMemory2) X(BindBufferMemory2KHR) X(BindImageMemory) \
    X(BindImageMemory2) X(BindImageMemory2KHR) X(QueueBindSparse) \
    X(BindVideoSessionMemoryKHR) X(BindAccelerationStructureMemoryNV) X(BindTensorMemoryARM) \
    X(BindDataGraphPipelineSessionMemoryARM) X(SetDebugUtilsObjectNameEXT) X(DebugMarkerSetObjectNameEXT) \
    X(QueuePresentKHR) X(QueueBeginDebugUtilsLabelEXT) X(QueueInsertDebugUtilsLabelEXT)
/* clang-format on */

#define INDEX(name) At##name,
enum { INTERCEPTED(INDEX) INTERCEPTED_COUNT };

typedef struct Intercept {
    const char *name;
    PFN_vkVoidFunction function;
} Intercept;

/* By their indexes. */
extern const Intercept intercepts[INTERCEPTED_COUNT];

/* An instance or a device, and the next layer's functions for it. */
typedef struct Link {
    struct Link *older;
    const void *key;
    /* Of an instance. */
    VkInstance instance;
    uint32_t version;
    PFN_vkGetInstanceProcAddr getInstanceProcAddr;
    PFN_vkDestroyInstance DestroyInstance;
    PFN_vkGetPhysicalDeviceProperties GetPhysicalDeviceProperties;
    PFN_vkGetPhysicalDeviceProperties2 GetPhysicalDeviceProperties2;
    PFN_vkGetPhysicalDeviceMemoryProperties GetPhysicalDeviceMemoryProperties;
    /* Of a device. */
    uint64_t id;
    PFN_vkGetDeviceProcAddr getDeviceProcAddr;
    PFN_vkVoidFunction next[INTERCEPTED_COUNT];
    PFN_vkGetBufferMemoryRequirements bufferNeeds;
    PFN_vkGetImageMemoryRequirements imageNeeds;
    PFN_vkGetBufferMemoryRequirements2 bufferNeeds2; /* Null if they may not be used. */
    PFN_vkGetImageMemoryRequirements2 imageNeeds2;
    int knowsDedication;
} Link;

/* The link of any dispatchable handle. */
Link *link_of(const void *handle);

/* The structure of a type in a pNext chain, or null. */
const void *chained(const void *chain, int type);

#endif
