/* A Vulkan program that uses the one feature that its argument names. */
#include <string.h>

#include "gpu.h"

enum { MIB = 1 << 20, FRAMES = 10 };

static VkDeviceMemory allocate(const Gpu *gpu, VkDeviceSize size, const void *chain) {
    VkMemoryAllocateInfo info = {TYPE(MEMORY_ALLOCATE_INFO), .pNext = chain, .allocationSize = size};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu->device, &info, NULL, &memory));
    return memory;
}

/* Twenty blocks outlive their device, and their buffers do not. */
static void blocks(void) {
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    for (int i = 0; i < 20; i++)
        vkDestroyBuffer(gpu.device, new_buffer(&gpu, allocate(&gpu, (VkDeviceSize)8 * MIB, NULL)), NULL);
    close_gpu(gpu);
}

static void sparse(void) {
    Gpu gpu = open_gpu_with(VK_API_VERSION_1_1, 0, (Extras){.sparse = VK_TRUE});
    VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
                               .size = (VkDeviceSize)64 * MIB, .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    VkSparseMemoryBind page = {.size = MIB, .memory = allocate(&gpu, info.size, NULL)};
    VkSparseBufferMemoryBindInfo pages = {.bindCount = 1, .pBinds = &page};
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &pages.buffer));
    CHECK(vkQueueBindSparse(gpu.queue, 1,
                            &(VkBindSparseInfo){TYPE(BIND_SPARSE_INFO), .bufferBindCount = 1, .pBufferBinds = &pages},
                            VK_NULL_HANDLE));
    CHECK(vkQueueWaitIdle(gpu.queue));
    upload(&gpu);
    vkDestroyBuffer(gpu.device, pages.buffer, NULL);
    vkFreeMemory(gpu.device, page.memory, NULL);
    close_gpu(gpu);
}

static void imported(void) {
    Gpu gpu = open_gpu_with(VK_API_VERSION_1_1, 0, (Extras){.deviceExtension = "VK_EXT_external_memory_host"});
    static char own[64 * MIB] __attribute__((aligned(4096)));
    VkImportMemoryHostPointerInfoEXT pointer = {TYPE(IMPORT_MEMORY_HOST_POINTER_INFO_EXT),
                                                .handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
                                                .pHostPointer = own};
    VkDeviceMemory memory = allocate(&gpu, sizeof own, &pointer);
    vkDestroyBuffer(gpu.device, new_buffer(&gpu, memory), NULL);
    vkFreeMemory(gpu.device, memory, NULL);
    close_gpu(gpu);
}

/* An image with a format modifier, in memory that has a name, and then in memory that has none. */
static void modifier(void) {
    Gpu gpu = open_gpu_with(VK_API_VERSION_1_2, 0, (Extras){.deviceExtension = "VK_EXT_image_drm_format_modifier"});
    const uint64_t linear = 0;
    VkImageDrmFormatModifierListCreateInfoEXT list = {TYPE(IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT),
                                                      .drmFormatModifierCount = 1, .pDrmFormatModifiers = &linear};
    VkImageCreateInfo info = {TYPE(IMAGE_CREATE_INFO),
                              .pNext = &list,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R8G8B8A8_UNORM,
                              .extent = {256, 256, 1},
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
                              .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
    for (int named = 0; named < 2; named++) {
        VkDeviceMemory memory = allocate(&gpu, MIB, NULL);
        VkImage image;
        CHECK(vkCreateImage(gpu.device, &info, NULL, &image));
        CHECK(vkBindImageMemory(gpu.device, image, memory, 0));
        if (named)
            set_name(&gpu, VK_OBJECT_TYPE_DEVICE_MEMORY, (uint64_t)memory, "terrain");
    }
}

/* Of three buffers in mappable memory, one is never mapped, one is at once, and one long after. */
static void maps(void) {
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    VkDeviceMemory memories[3];
    void *bytes;
    for (int i = 0; i < 3; i++)
        new_buffer(&gpu, memories[i] = new_block(&gpu));
    CHECK(vkMapMemory(gpu.device, memories[1], 0, VK_WHOLE_SIZE, 0, &bytes));
    for (int i = 0; i < 1000; i++)
        upload(&gpu);
    CHECK(vkMapMemory(gpu.device, memories[2], 0, VK_WHOLE_SIZE, 0, &bytes));
}

/* Each frame takes two submits, of which the second ends it. No driver here has the extension, and each ignores it. */
static void boundaries(void) {
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    for (uint32_t i = 0; i < 2 * FRAMES; i++) {
        struct {
            VkBaseInStructure base;
            uint32_t flags;
            uint64_t rest[8];
        } boundary = {{(VkStructureType)1000375001, NULL}, i % 2, {0}};
        upload(&gpu);
        CHECK(vkQueueSubmit(gpu.queue, 1, &(VkSubmitInfo){TYPE(SUBMIT_INFO), .pNext = &boundary}, VK_NULL_HANDLE));
    }
    close_gpu(gpu);
}

static void resize(const Gpu *gpu, VkSurfaceKHR surface, VkSwapchainKHR *swapchain, uint32_t width) {
    VkSwapchainCreateInfoKHR info = {TYPE(SWAPCHAIN_CREATE_INFO_KHR),
                                     .surface = surface,
                                     .minImageCount = 2,
                                     .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                     .imageExtent = {width, 48},
                                     .imageArrayLayers = 1,
                                     .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                     .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                     .oldSwapchain = *swapchain};
    CHECK(vkCreateSwapchainKHR(gpu->device, &info, NULL, swapchain));
    vkDestroySwapchainKHR(gpu->device, info.oldSwapchain, NULL);
}

/* Each frame is shown in two windows, and the first is resized halfway. */
static void windows(void) {
    Gpu gpu = open_gpu_with(VK_API_VERSION_1_1, 0, (Extras){.deviceExtension = "VK_KHR_swapchain", .windows = VK_TRUE});
    VkSurfaceKHR surfaces[2];
    VkSwapchainKHR swapchains[2] = {VK_NULL_HANDLE, VK_NULL_HANDLE};
    VkFence acquired;
    upload(&gpu);
    CHECK(vkCreateFence(gpu.device, &(VkFenceCreateInfo){TYPE(FENCE_CREATE_INFO)}, NULL, &acquired));
    for (int i = 0; i < 2; i++) {
        CHECK(((PFN_vkCreateHeadlessSurfaceEXT)vkGetInstanceProcAddr(gpu.instance, "vkCreateHeadlessSurfaceEXT"))(
            gpu.instance, &(VkHeadlessSurfaceCreateInfoEXT){TYPE(HEADLESS_SURFACE_CREATE_INFO_EXT)}, NULL,
            &surfaces[i]));
        resize(&gpu, surfaces[i], &swapchains[i], 64);
    }
    for (int shown = 0; shown < 2 * FRAMES; shown++) {
        uint32_t image;
        if (shown == FRAMES)
            resize(&gpu, surfaces[0], &swapchains[0], 80);
        CHECK(vkAcquireNextImageKHR(gpu.device, swapchains[shown % 2], UINT64_MAX, VK_NULL_HANDLE, acquired, &image));
        CHECK(vkResetFences(gpu.device, 1, &acquired));
        CHECK(vkQueuePresentKHR(gpu.queue,
                                &(VkPresentInfoKHR){TYPE(PRESENT_INFO_KHR), .swapchainCount = 1,
                                                    .pSwapchains = &swapchains[shown % 2], .pImageIndices = &image}));
    }
}

/* The driver's memory grows, by descriptor pools, until an allocation fails. */
static void pools(void) {
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 4096};
    VkDescriptorPoolCreateInfo info = {TYPE(DESCRIPTOR_POOL_CREATE_INFO), .maxSets = 1, .poolSizeCount = 1,
                                       .pPoolSizes = &size};
    VkMemoryAllocateInfo huge = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = (VkDeviceSize)1 << 46};
    VkDeviceMemory none;
    new_buffer(&gpu, allocate(&gpu, (VkDeviceSize)512 * MIB, NULL));
    for (int i = 0; i < 200; i++) {
        VkDescriptorPool pool;
        CHECK(vkCreateDescriptorPool(gpu.device, &info, NULL, &pool));
    }
    vkAllocateMemory(gpu.device, &huge, NULL, &none);
}

int main(int argumentCount, char **arguments) {
    static const struct {
        const char *name;
        void (*use)(void);
    } features[] = {{"blocks", blocks}, {"sparse", sparse},         {"imported", imported}, {"modifier", modifier},
                    {"maps", maps},     {"boundaries", boundaries}, {"windows", windows},   {"pools", pools}};
    for (size_t i = 0; argumentCount == 2 && i < sizeof features / sizeof *features; i++)
        if (strcmp(arguments[1], features[i].name) == 0) {
            features[i].use();
            return 0;
        }
    return 2;
}
