/* What the layer's parts share: dispatch.c takes part in the loader's chains, and the others record calls. */
#ifndef HEAPTAPE_LAYER_H
#define HEAPTAPE_LAYER_H

#include "stream.h"
#include "system.h"

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

/* The device functions that calls.c and queues.c intercept. Every other goes straight to the next layer, at no cost. */
/* clang-format off */
#define MEMORY_CALLS(X) \
    X(AllocateMemory) X(FreeMemory) X(MapMemory) \
    X(UnmapMemory) X(MapMemory2) X(MapMemory2KHR) \
    X(UnmapMemory2) X(UnmapMemory2KHR) X(FlushMappedMemoryRanges) \
    X(InvalidateMappedMemoryRanges) X(CreateBuffer) X(DestroyBuffer) \
    X(CreateImage) X(DestroyImage) X(BindBufferMemory) \
    X(BindBufferMemory2) X(BindBufferMemory2KHR) X(BindImageMemory) \
    X(BindImageMemory2) X(BindImageMemory2KHR) X(BindVideoSessionMemoryKHR) \
    X(BindAccelerationStructureMemoryNV) X(BindTensorMemoryARM) X(BindDataGraphPipelineSessionMemoryARM) \
    X(SetDebugUtilsObjectNameEXT) X(DebugMarkerSetObjectNameEXT)
#define QUEUE_CALLS(X) \
    X(QueueSubmit) X(QueueSubmit2) X(QueueSubmit2KHR) \
    X(QueueBindSparse) X(QueuePresentKHR) X(QueueBeginDebugUtilsLabelEXT) \
    X(QueueInsertDebugUtilsLabelEXT) X(CreateSwapchainKHR) X(DestroySwapchainKHR)
/* clang-format on */

#define INDEX(name) At##name,
enum { MEMORY_CALLS(INDEX) QUEUE_CALLS(INDEX) INTERCEPTED_COUNT };

typedef struct Intercept {
    int index;
    const char *name;
    PFN_vkVoidFunction function;
} Intercept;

/* Each list ends in one with no name. */
extern const Intercept memoryIntercepts[], queueIntercepts[];

/* An instance or a device, and the next layer's functions for it. */
typedef struct Link {
    uint64_t id;
    /* Of an instance. */
    VkInstance instance;
    uint32_t version;
    PFN_vkGetInstanceProcAddr getInstanceProcAddr;
    PFN_vkDestroyInstance DestroyInstance;
    PFN_vkEnumerateDeviceExtensionProperties EnumerateDeviceExtensionProperties;
    PFN_vkGetPhysicalDeviceProperties GetPhysicalDeviceProperties;
    PFN_vkGetPhysicalDeviceProperties2 GetPhysicalDeviceProperties2;
    PFN_vkGetPhysicalDeviceMemoryProperties GetPhysicalDeviceMemoryProperties;
    PFN_vkGetPhysicalDeviceMemoryProperties2 memoryProperties2;
    PFN_vkGetPhysicalDeviceMemoryProperties2 memoryProperties2KHR; /* Null unless its extension is on. */
    /* Of a device. */
    VkPhysicalDevice gpu;
    PFN_vkGetDeviceProcAddr getDeviceProcAddr;
    PFN_vkVoidFunction next[INTERCEPTED_COUNT];
    PFN_vkGetBufferMemoryRequirements bufferNeeds;
    PFN_vkGetImageMemoryRequirements imageNeeds;
    PFN_vkGetBufferMemoryRequirements2 bufferNeeds2; /* Null if they may not be used. */
    PFN_vkGetImageMemoryRequirements2 imageNeeds2;
    int knowsDedication;
    PFN_vkGetPhysicalDeviceMemoryProperties2 askUsage; /* Null if the driver cannot say. */
    uint64_t created;
    Counter nextSample;
} Link;

/* The link of any dispatchable handle. */
Link *link_of(const void *handle);

/* The structure of a type in a pNext chain, or null. */
const void *chained(const void *chain, int type);

/* Finds out whether a device's driver tells how much of each heap is in use, and takes the first sample. */
void usage_start(Link *device, const Link *instance, int hasVulkan11);

/* Samples that now. */
void usage_sample(Link *device, int afterFailure);

/* Samples it if it is time to. */
void usage_poll(Link *device, uint64_t now);

/* These go around a call that makes or frees a block, and its record. Meanwhile a sample would not match the records.
 */
void usage_changing(const Link *device);
void usage_changed(const Link *device);

/* Records that a sparse resource, or else another sort of object, is bound to memory that a structure has at an offset.
 */
void put_other_binds(const Link *link, int sparse, const void *binds, uint32_t count, size_t stride, size_t offset);

#define ID(handle) ((uint64_t)(handle))
#define NEXT(name) ((PFN_vk##name)link->next[At##name])
#define CALL(result) static VKAPI_ATTR result VKAPI_CALL
#define NUMBERS(...) (const uint64_t[]){__VA_ARGS__}, sizeof((const uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t)
#define PUT(op, text, ...) stream_put(op, link->id, NUMBERS(__VA_ARGS__), text)
#define ENTRY(name) {At##name, "vk" #name, (PFN_vkVoidFunction)(name)},

#endif
