/*
 * The calls that concern memory, passed on unchanged and written down as they are. What ends a handle is recorded
 * before the call and what makes one after it, so that the order holds when another thread is given the same handle.
 */
#include "layer.h"

#include <string.h>

/* What older headers lack, with the values of Vulkan's registry. */
enum { BUFFER_USAGE_2 = 1000470006, IMAGE_FLAGS_2 = 1000668001, IMAGE_USAGE_2 = 1000668002, BIND_STATUS = 1000545002 };
static const int IMPORTS[] = {1000074000, 1000073000, 1000057000, 1000178000, 1000602000, 1000311005, 1000129003};

typedef struct WithFlags {
    VkBaseInStructure base;
    uint64_t flags;
} WithFlags;

typedef struct WithResult {
    VkBaseInStructure base;
    const VkResult *result;
} WithResult;

typedef struct WithHandleType {
    VkBaseInStructure base;
    uint32_t handleType;
} WithHandleType;

/* VkMemoryMapInfo. VkMemoryUnmapInfo is the same up to the memory. */
typedef struct MapInfo {
    VkBaseInStructure base;
    VkFlags flags;
    VkDeviceMemory memory;
    VkDeviceSize offset, size;
} MapInfo;

/* VkBindVideoSessionMemoryInfoKHR. */
typedef struct SessionBind {
    VkBaseInStructure base;
    uint32_t index;
    VkDeviceMemory memory;
    VkDeviceSize offset, size;
} SessionBind;

/* VkBindTensorMemoryInfoARM. */
typedef struct TensorBind {
    VkBaseInStructure base;
    uint64_t tensor;
    VkDeviceMemory memory;
    VkDeviceSize offset;
} TensorBind;

/* VkBindDataGraphPipelineSessionMemoryInfoARM. */
typedef struct GraphBind {
    VkBaseInStructure base;
    uint64_t session;
    uint32_t point, index;
    VkDeviceMemory memory;
    VkDeviceSize offset;
} GraphBind;

#define CODE(result) ((uint32_t)(result))

CALL(VkResult)
AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info, const VkAllocationCallbacks *host,
               VkDeviceMemory *out) {
    Link *link = link_of(device);
    usage_changing(link);
    VkResult result = NEXT(AllocateMemory)(device, info, host, out);
    const VkMemoryDedicatedAllocateInfo *tie = chained(info->pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
    uint64_t imported = 0;
    for (size_t i = 0; i < sizeof IMPORTS / sizeof *IMPORTS; i++) {
        const WithHandleType *import = chained(info->pNext, IMPORTS[i]);
        imported |= import && import->handleType;
    }
    uint64_t now = stream_put_with_site(ALLOCATE, link->id,
                                        NUMBERS(result == VK_SUCCESS ? ID(*out) : 0, CODE(result),
                                                info->memoryTypeIndex, info->allocationSize, tie ? ID(tie->buffer) : 0,
                                                tie ? ID(tie->image) : 0, imported));
    usage_changed(link);
    if (result == VK_SUCCESS)
        usage_poll(link, now);
    else
        usage_sample(link, 1);
    return result;
}

CALL(void) FreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *host) {
    Link *link = link_of(device);
    usage_changing(link);
    uint64_t now = PUT(FREE, NULL, ID(memory));
    NEXT(FreeMemory)(device, memory, host);
    usage_changed(link);
    usage_poll(link, now);
}

CALL(VkResult)
MapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags flags,
          void **out) {
    const Link *link = link_of(device);
    VkResult result = NEXT(MapMemory)(device, memory, offset, size, flags, out);
    PUT(MAP, NULL, ID(memory), CODE(result), offset, size);
    return result;
}

CALL(void) UnmapMemory(VkDevice device, VkDeviceMemory memory) {
    const Link *link = link_of(device);
    PUT(UNMAP, NULL, ID(memory));
    NEXT(UnmapMemory)(device, memory);
}

static VkResult sync_ranges(int flush, VkDevice device, uint32_t count, const VkMappedMemoryRange *ranges) {
    const Link *link = link_of(device);
    VkResult result =
        (flush ? NEXT(FlushMappedMemoryRanges) : NEXT(InvalidateMappedMemoryRanges))(device, count, ranges);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        PUT(SYNC, NULL, ID(ranges[i].memory), (uint64_t)flush, ranges[i].offset, ranges[i].size);
    return result;
}

CALL(VkResult) FlushMappedMemoryRanges(VkDevice device, uint32_t count, const VkMappedMemoryRange *ranges) {
    return sync_ranges(1, device, count, ranges);
}

CALL(VkResult) InvalidateMappedMemoryRanges(VkDevice device, uint32_t count, const VkMappedMemoryRange *ranges) {
    return sync_ranges(0, device, count, ranges);
}

/* Flags, unless a structure of a type has wider ones that take their place. */
static uint64_t widest(VkFlags flags, const void *chain, int type) {
    const WithFlags *wider = chained(chain, type);
    return wider ? wider->flags : flags;
}

CALL(VkResult)
CreateBuffer(VkDevice device, const VkBufferCreateInfo *info, const VkAllocationCallbacks *host, VkBuffer *out) {
    const Link *link = link_of(device);
    VkResult result = NEXT(CreateBuffer)(device, info, host, out);
    if (result == VK_SUCCESS)
        PUT(BUFFER, NULL, ID(*out), widest(info->usage, info->pNext, BUFFER_USAGE_2), info->flags, info->size);
    return result;
}

CALL(VkResult)
CreateImage(VkDevice device, const VkImageCreateInfo *info, const VkAllocationCallbacks *host, VkImage *out) {
    const Link *link = link_of(device);
    VkResult result = NEXT(CreateImage)(device, info, host, out);
    if (result != VK_SUCCESS)
        return result;
    const VkImageFormatListCreateInfo *views = chained(info->pNext, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);
    const VkImageStencilUsageCreateInfo *stencil =
        chained(info->pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
    const VkExternalMemoryImageCreateInfo *external =
        chained(info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    const uint64_t fixed[] = {ID(*out),
                              widest(info->usage, info->pNext, IMAGE_USAGE_2),
                              widest(info->flags, info->pNext, IMAGE_FLAGS_2),
                              info->tiling,
                              info->imageType,
                              info->format,
                              info->extent.width,
                              info->extent.height,
                              info->extent.depth,
                              info->mipLevels,
                              info->arrayLayers,
                              info->samples,
                              info->sharingMode,
                              stencil ? stencil->stencilUsage : 0,
                              external ? external->handleTypes : 0};
    uint64_t numbers[STREAM_MAX_NUMBERS];
    unsigned count = sizeof fixed / sizeof *fixed;
    memcpy(numbers, fixed, sizeof fixed);
    for (uint32_t i = 0; views && i < views->viewFormatCount && count < STREAM_MAX_NUMBERS; i++)
        numbers[count++] = views->pViewFormats[i];
    stream_put(IMAGE, link->id, numbers, count, NULL);
    return result;
}

CALL(void) DestroyBuffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks *host) {
    const Link *link = link_of(device);
    PUT(DESTROY, NULL, ID(buffer), 0);
    NEXT(DestroyBuffer)(device, buffer, host);
}

CALL(void) DestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks *host) {
    const Link *link = link_of(device);
    PUT(DESTROY, NULL, ID(image), 1);
    NEXT(DestroyImage)(device, image, host);
}

/* Records a bind of a buffer, an image or one of its planes, with its requirements, whether or not the program asked.
 */
static void bound(const Link *link, VkDevice device, VkBuffer buffer, VkImage image, VkImageAspectFlagBits plane,
                  VkDeviceMemory memory, VkDeviceSize offset) {
    VkMemoryDedicatedRequirements dedicated = {.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 needs = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2,
                                   .pNext = link->knowsDedication ? &dedicated : NULL};
    VkImagePlaneMemoryRequirementsInfo ofPlane = {VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, NULL, plane};
    VkImageMemoryRequirementsInfo2 ofImage = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                              plane ? &ofPlane : NULL, image};
    VkBufferMemoryRequirementsInfo2 ofBuffer = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2, NULL, buffer};
    if (!memory) /* A swapchain's images are bound to none of the program's. */
        return;
    if (buffer && link->bufferNeeds2)
        link->bufferNeeds2(device, &ofBuffer, &needs);
    else if (buffer)
        link->bufferNeeds(device, buffer, &needs.memoryRequirements);
    else if (link->imageNeeds2)
        link->imageNeeds2(device, &ofImage, &needs);
    else
        link->imageNeeds(device, image, &needs.memoryRequirements);
    stream_put_with_site(BIND, link->id,
                         NUMBERS(ID(buffer) | ID(image), !buffer, plane, ID(memory), offset,
                                 needs.memoryRequirements.size, needs.memoryRequirements.alignment,
                                 needs.memoryRequirements.memoryTypeBits, dedicated.prefersDedicatedAllocation,
                                 dedicated.requiresDedicatedAllocation));
}

CALL(VkResult) BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
    const Link *link = link_of(device);
    VkResult result = NEXT(BindBufferMemory)(device, buffer, memory, offset);
    if (result == VK_SUCCESS)
        bound(link, device, buffer, VK_NULL_HANDLE, 0, memory, offset);
    return result;
}

CALL(VkResult) BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize offset) {
    const Link *link = link_of(device);
    VkResult result = NEXT(BindImageMemory)(device, image, memory, offset);
    if (result == VK_SUCCESS)
        bound(link, device, VK_NULL_HANDLE, image, 0, memory, offset);
    return result;
}

/* Whether one of several binds worked, which a program can ask to be told apart from the rest. */
static int worked(VkResult all, const void *chain) {
    const WithResult *own = chained(chain, BIND_STATUS);
    return all == VK_SUCCESS || (own && *own->result == VK_SUCCESS);
}

/* The functions that have a name of an extension's as well. */
#define SECOND_FORMS(suffix)                                                                                           \
    CALL(VkResult) BindBufferMemory2##suffix(VkDevice device, uint32_t count, const VkBindBufferMemoryInfo *info) {    \
        const Link *link = link_of(device);                                                                            \
        VkResult result = NEXT(BindBufferMemory2##suffix)(device, count, info);                                        \
        for (; count > 0; count--, info++)                                                                             \
            if (worked(result, info->pNext))                                                                           \
                bound(link, device, info->buffer, VK_NULL_HANDLE, 0, info->memory, info->memoryOffset);                \
        return result;                                                                                                 \
    }                                                                                                                  \
    CALL(VkResult) BindImageMemory2##suffix(VkDevice device, uint32_t count, const VkBindImageMemoryInfo *info) {      \
        const Link *link = link_of(device);                                                                            \
        VkResult result = NEXT(BindImageMemory2##suffix)(device, count, info);                                         \
        for (; count > 0; count--, info++) {                                                                           \
            const VkBindImagePlaneMemoryInfo *plane =                                                                  \
                chained(info->pNext, VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO);                                  \
            if (worked(result, info->pNext))                                                                           \
                bound(link, device, VK_NULL_HANDLE, info->image, plane ? plane->planeAspect : 0, info->memory,         \
                      info->memoryOffset);                                                                             \
        }                                                                                                              \
        return result;                                                                                                 \
    }                                                                                                                  \
    CALL(VkResult) MapMemory2##suffix(VkDevice device, const MapInfo *info, void **out) {                              \
        const Link *link = link_of(device);                                                                            \
        VkResult result = ((Map2)link->next[AtMapMemory2##suffix])(device, info, out);                                 \
        PUT(MAP, NULL, ID(info->memory), CODE(result), info->offset, info->size);                                      \
        return result;                                                                                                 \
    }                                                                                                                  \
    CALL(VkResult) UnmapMemory2##suffix(VkDevice device, const MapInfo *info) {                                        \
        const Link *link = link_of(device);                                                                            \
        PUT(UNMAP, NULL, ID(info->memory));                                                                            \
        return ((Unmap2)link->next[AtUnmapMemory2##suffix])(device, info);                                             \
    }

typedef VkResult(VKAPI_PTR *Map2)(VkDevice, const MapInfo *, void **);
typedef VkResult(VKAPI_PTR *Unmap2)(VkDevice, const MapInfo *);
typedef VkResult(VKAPI_PTR *BindOthers)(VkDevice, uint32_t, const void *);
typedef VkResult(VKAPI_PTR *BindSession)(VkDevice, uint64_t, uint32_t, const void *);

SECOND_FORMS()
SECOND_FORMS(KHR)

void put_other_binds(const Link *link, int sparse, const void *binds, uint32_t count, size_t stride, size_t offset) {
    uint64_t last = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t memory;
        memcpy(&memory, (const char *)binds + i * stride + offset, sizeof memory);
        if (memory && memory != last)
            PUT(OTHER_BIND, NULL, (uint64_t)sparse, memory);
        last = memory;
    }
}

CALL(VkResult) BindVideoSessionMemoryKHR(VkDevice device, uint64_t session, uint32_t count, const void *info) {
    const Link *link = link_of(device);
    put_other_binds(link, 0, info, count, sizeof(SessionBind), offsetof(SessionBind, memory));
    return ((BindSession)link->next[AtBindVideoSessionMemoryKHR])(device, session, count, info);
}

#define BIND_OTHERS(name, Info)                                                                                        \
    CALL(VkResult) name(VkDevice device, uint32_t count, const void *info) {                                           \
        const Link *link = link_of(device);                                                                            \
        put_other_binds(link, 0, info, count, sizeof(Info), offsetof(Info, memory));                                   \
        return ((BindOthers)link->next[At##name])(device, count, info);                                                \
    }

BIND_OTHERS(BindAccelerationStructureMemoryNV, VkBindAccelerationStructureMemoryInfoNV)
BIND_OTHERS(BindTensorMemoryARM, TensorBind)
BIND_OTHERS(BindDataGraphPipelineSessionMemoryARM, GraphBind)

/* Both extensions number memory, buffers and images alike. */
static void named(const Link *link, int type, uint64_t handle, const char *name) {
    if (type == VK_OBJECT_TYPE_BUFFER || type == VK_OBJECT_TYPE_IMAGE)
        PUT(NAME, name, handle, type == VK_OBJECT_TYPE_IMAGE);
    else if (type == VK_OBJECT_TYPE_DEVICE_MEMORY)
        PUT(NAME, name, handle, 2);
}

/* The debug functions belong to the instance, so the loader may call them where the next layer has none. */
CALL(VkResult) SetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *info) {
    const Link *link = link_of(device);
    named(link, (int)info->objectType, info->objectHandle, info->pObjectName);
    return NEXT(SetDebugUtilsObjectNameEXT) ? NEXT(SetDebugUtilsObjectNameEXT)(device, info) : VK_SUCCESS;
}

CALL(VkResult) DebugMarkerSetObjectNameEXT(VkDevice device, const VkDebugMarkerObjectNameInfoEXT *info) {
    const Link *link = link_of(device);
    named(link, (int)info->objectType, info->object, info->pObjectName);
    return NEXT(DebugMarkerSetObjectNameEXT)(device, info);
}

const Intercept memoryIntercepts[] = {MEMORY_CALLS(ENTRY){0}};
