/* The calls that tell of frames and swapchains, and the binds that go through a queue. */
#include "layer.h"

/* VK_EXT_frame_boundary, which older headers lack. */
enum { FRAME_BOUNDARY = 1000375001, FRAME_END_BIT = 1 };

typedef struct FrameBoundary {
    VkBaseInStructure base;
    VkFlags flags;
} FrameBoundary;

/* Records each structure of an array that ends a frame. */
static void boundaries(Link *link, const void *infos, uint32_t count, size_t stride) {
    for (uint32_t i = 0; i < count; i++) {
        const FrameBoundary *boundary = chained((const char *)infos + i * stride, FRAME_BOUNDARY);
        if (boundary && boundary->flags & FRAME_END_BIT)
            stream_put(FRAME_END, link->id, NULL, 0, NULL);
    }
    if (link->askUsage)
        usage_poll(link, system_nanos());
}

#define SUBMIT(name, Info)                                                                                             \
    CALL(VkResult) name(VkQueue queue, uint32_t count, const Info *infos, VkFence fence) {                             \
        Link *link = link_of(queue);                                                                                   \
        boundaries(link, infos, count, sizeof *infos);                                                                 \
        return NEXT(name)(queue, count, infos, fence);                                                                 \
    }

SUBMIT(QueueSubmit, VkSubmitInfo)
SUBMIT(QueueSubmit2, VkSubmitInfo2)
SUBMIT(QueueSubmit2KHR, VkSubmitInfo2)

#define PUT_SPARSE(resources, count, Bind)                                                                             \
    for (uint32_t i = 0; i < (count); i++)                                                                             \
    put_other_binds(link, 1, (resources)[i].pBinds, (resources)[i].bindCount, sizeof(Bind), offsetof(Bind, memory))

CALL(VkResult) QueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo *infos, VkFence fence) {
    Link *link = link_of(queue);
    PUT(OTHER_BIND, NULL, 1);
    for (const VkBindSparseInfo *info = infos; count && info < infos + count; info++) {
        PUT_SPARSE(info->pBufferBinds, info->bufferBindCount, VkSparseMemoryBind);
        PUT_SPARSE(info->pImageOpaqueBinds, info->imageOpaqueBindCount, VkSparseMemoryBind);
        PUT_SPARSE(info->pImageBinds, info->imageBindCount, VkSparseImageMemoryBind);
    }
    boundaries(link, infos, count, sizeof *infos);
    return NEXT(QueueBindSparse)(queue, count, infos, fence);
}

CALL(VkResult) QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info) {
    Link *link = link_of(queue);
    uint64_t swapchains[STREAM_MAX_NUMBERS];
    unsigned count = 0;
    for (; count < info->swapchainCount && count < STREAM_MAX_NUMBERS; count++)
        swapchains[count] = ID(info->pSwapchains[count]);
    stream_put(PRESENT, link->id, count ? swapchains : NULL, count, NULL);
    boundaries(link, info, 1, sizeof *info);
    return NEXT(QueuePresentKHR)(queue, info);
}

/* The debug functions belong to the instance, so the loader may call them where the next layer has none. */
#define LABEL_QUEUE(name)                                                                                              \
    CALL(void) name(VkQueue queue, const VkDebugUtilsLabelEXT *label) {                                                \
        const Link *link = link_of(queue);                                                                             \
        stream_put(LABEL, link->id, NULL, 0, label->pLabelName);                                                       \
        if (NEXT(name))                                                                                                \
            NEXT(name)(queue, label);                                                                                  \
    }

LABEL_QUEUE(QueueBeginDebugUtilsLabelEXT)
LABEL_QUEUE(QueueInsertDebugUtilsLabelEXT)

CALL(VkResult)
CreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info, const VkAllocationCallbacks *host,
                   VkSwapchainKHR *out) {
    Link *link = link_of(device);
    VkResult result = NEXT(CreateSwapchainKHR)(device, info, host, out);
    if (result == VK_SUCCESS) {
        uint32_t images = info->minImageCount;
        ((PFN_vkGetSwapchainImagesKHR)link->getDeviceProcAddr(device, "vkGetSwapchainImagesKHR"))(device, *out, &images,
                                                                                                  NULL);
        usage_poll(link, PUT(SWAPCHAIN, NULL, ID(*out), ID(info->oldSwapchain), images, info->imageExtent.width,
                             info->imageExtent.height, info->imageArrayLayers, info->imageFormat));
    }
    return result;
}

CALL(void) DestroySwapchainKHR(VkDevice device, VkSwapchainKHR swapchain, const VkAllocationCallbacks *host) {
    const Link *link = link_of(device);
    PUT(SWAPCHAIN_DESTROY, NULL, ID(swapchain));
    NEXT(DestroySwapchainKHR)(device, swapchain, host);
}

const Intercept queueIntercepts[] = {QUEUE_CALLS(ENTRY){0}};
