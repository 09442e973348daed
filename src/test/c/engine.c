/*
 * A Vulkan program to record, which never asks for requirements. Its arguments are a way to behave and a count:
 * threads, fork, forever, or draws, which prints the microseconds that a twentieth of its frames stay under. Any error
 * of the validation layer is printed.
 */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier) */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <vulkan/vulkan_core.h>

#define CHECK(call) check(call, #call)
#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name

enum { BLOCK = 1 << 16, DRAWS = 5000, BUFFERS_A_FRAME = 10 };

typedef struct Gpu {
    VkInstance instance;
    VkDevice device;
    VkQueue queue;
    uint32_t mappable;
} Gpu;

static long count;

static void check(VkResult result, const char *call) {
    if (result != VK_SUCCESS) {
        fprintf(stderr, "%s gave %d\n", call, result);
        exit(3);
    }
}

static Gpu open_gpu(uint32_t version, uint32_t index) {
    const char *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    VkApplicationInfo application = {TYPE(APPLICATION_INFO), .apiVersion = version};
    VkInstanceCreateInfo instance = {TYPE(INSTANCE_CREATE_INFO), .pApplicationInfo = &application,
                                     .enabledExtensionCount = 1, .ppEnabledExtensionNames = &extension};
    const float priority = 1;
    VkDeviceQueueCreateInfo queue = {TYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1, .pQueuePriorities = &priority};
    VkDeviceCreateInfo device = {TYPE(DEVICE_CREATE_INFO), .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
    VkPhysicalDevice all[8];
    VkPhysicalDeviceMemoryProperties memory;
    uint32_t found = 8;
    Gpu gpu = {0};
    CHECK(vkCreateInstance(&instance, NULL, &gpu.instance));
    CHECK(vkEnumeratePhysicalDevices(gpu.instance, &found, all));
    CHECK(vkCreateDevice(all[index % found], &device, NULL, &gpu.device));
    vkGetDeviceQueue(gpu.device, 0, 0, &gpu.queue);
    vkGetPhysicalDeviceMemoryProperties(all[index % found], &memory);
    while (!(memory.memoryTypes[gpu.mappable].propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
        gpu.mappable++;
    return gpu;
}

static void close_gpu(Gpu gpu) {
    vkDestroyDevice(gpu.device, NULL);
    vkDestroyInstance(gpu.instance, NULL);
}

static VkDeviceMemory new_block(const Gpu *gpu) {
    VkMemoryAllocateInfo info = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = BLOCK, .memoryTypeIndex = gpu->mappable};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu->device, &info, NULL, &memory));
    return memory;
}

static VkBuffer new_buffer(const Gpu *gpu, VkDeviceMemory memory) {
    VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), .size = 1024, .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    VkBuffer buffer;
    CHECK(vkCreateBuffer(gpu->device, &info, NULL, &buffer));
    CHECK(vkBindBufferMemory(gpu->device, buffer, memory, 0));
    return buffer;
}

/* One named buffer in a block of its own, from start to end. */
static void upload(const Gpu *gpu) {
    VkDeviceMemory memory = new_block(gpu);
    VkBuffer buffer = new_buffer(gpu, memory);
    VkDebugUtilsObjectNameInfoEXT name = {TYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), .objectType = VK_OBJECT_TYPE_BUFFER,
                                          .objectHandle = (uint64_t)buffer, .pObjectName = "upload"};
    VkMappedMemoryRange range = {TYPE(MAPPED_MEMORY_RANGE), .memory = memory, .size = VK_WHOLE_SIZE};
    void *bytes;
    CHECK(((PFN_vkSetDebugUtilsObjectNameEXT)vkGetInstanceProcAddr(gpu->instance, "vkSetDebugUtilsObjectNameEXT"))(
        gpu->device, &name));
    CHECK(vkMapMemory(gpu->device, memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    CHECK(vkFlushMappedMemoryRanges(gpu->device, 1, &range));
    vkUnmapMemory(gpu->device, memory);
    vkDestroyBuffer(gpu->device, buffer, NULL);
    vkFreeMemory(gpu->device, memory, NULL);
}

static void *uploads(void *gpu) {
    for (long i = 0; i < count; i++)
        upload(gpu);
    return NULL;
}

/* Four threads on two instances, of the first two GPUs if there are two. Then a third instance, with an image. */
static void threads(void) {
    Gpu gpus[] = {open_gpu(VK_API_VERSION_1_0, 0), open_gpu(VK_API_VERSION_1_1, 1)};
    pthread_t all[4];
    for (int i = 0; i < 4; i++)
        pthread_create(&all[i], NULL, uploads, &gpus[i % 2]);
    for (int i = 0; i < 4; i++)
        pthread_join(all[i], NULL);
    close_gpu(gpus[0]);
    close_gpu(gpus[1]);

    Gpu gpu = open_gpu(VK_API_VERSION_1_2, 0);
    const VkFormat views[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB};
    VkImageFormatListCreateInfo list = {TYPE(IMAGE_FORMAT_LIST_CREATE_INFO), .viewFormatCount = 2,
                                        .pViewFormats = views};
    VkImageCreateInfo info = {TYPE(IMAGE_CREATE_INFO),
                              .pNext = &list,
                              .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = views[0],
                              .extent = {16, 16, 1},
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
    VkBindImageMemoryInfo bind = {TYPE(BIND_IMAGE_MEMORY_INFO), .memory = new_block(&gpu)};
    VkDebugUtilsLabelEXT label = {TYPE(DEBUG_UTILS_LABEL_EXT), .pLabelName = "level loaded"};
    CHECK(vkCreateImage(gpu.device, &info, NULL, &bind.image));
    CHECK(vkBindImageMemory2(gpu.device, 1, &bind));
    ((PFN_vkQueueInsertDebugUtilsLabelEXT)vkGetInstanceProcAddr(gpu.instance, "vkQueueInsertDebugUtilsLabelEXT"))(
        gpu.queue, &label);
    vkDestroyImage(gpu.device, bind.image, NULL);
    vkFreeMemory(gpu.device, bind.memory, NULL);
    close_gpu(gpu);
}

/* The parent uploads twice. One child only exits, and another has a device of its own. */
static void forks(void) {
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    upload(&gpu);
    for (int child = 0; child < 2; child++) {
        if (fork() == 0) {
            if (child == 1) {
                Gpu own = open_gpu(VK_API_VERSION_1_1, 0);
                uploads(&own);
                close_gpu(own);
            }
            exit(0);
        }
        wait(NULL);
    }
    upload(&gpu);
    close_gpu(gpu);
}

/* Prints how many uploads it has made, about every millisecond, until it has the count. */
static void forever(void) {
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    for (long done = 1; done <= count; done++) {
        upload(&gpu);
        printf("%ld\n", done);
        fflush(stdout);
        nanosleep(&(struct timespec){0, 1000000}, NULL);
    }
    close_gpu(gpu);
}

/* A pipeline whose vertex shader does nothing. */
static VkPipeline new_pipeline(const Gpu *gpu, VkRenderPass pass) {
    static const uint32_t code[] = {0x07230203, 0x10000, 0, 5,          0, 0x20011, 1, 0x3000e, 0,      1,
                                    0x5000f,    0,       1, 0x6e69616d, 0, 0x20013, 2, 0x30021, 3,      2,
                                    0x50036,    2,       1, 0,          3, 0x200f8, 4, 0x100fd, 0x10038};
    VkShaderModuleCreateInfo module = {TYPE(SHADER_MODULE_CREATE_INFO), .codeSize = sizeof code, .pCode = code};
    VkPipelineShaderStageCreateInfo stage = {TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO),
                                             .stage = VK_SHADER_STAGE_VERTEX_BIT, .pName = "main"};
    VkPipelineLayoutCreateInfo layout = {TYPE(PIPELINE_LAYOUT_CREATE_INFO)};
    VkPipelineVertexInputStateCreateInfo input = {TYPE(PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO)};
    VkPipelineInputAssemblyStateCreateInfo assembly = {TYPE(PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO),
                                                       .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    VkPipelineRasterizationStateCreateInfo raster = {TYPE(PIPELINE_RASTERIZATION_STATE_CREATE_INFO),
                                                     .rasterizerDiscardEnable = VK_TRUE, .lineWidth = 1};
    VkGraphicsPipelineCreateInfo info = {TYPE(GRAPHICS_PIPELINE_CREATE_INFO),
                                         .stageCount = 1,
                                         .pStages = &stage,
                                         .pVertexInputState = &input,
                                         .pInputAssemblyState = &assembly,
                                         .pRasterizationState = &raster,
                                         .renderPass = pass};
    VkPipeline pipeline;
    CHECK(vkCreateShaderModule(gpu->device, &module, NULL, &stage.module));
    CHECK(vkCreatePipelineLayout(gpu->device, &layout, NULL, &info.layout));
    CHECK(vkCreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    return pipeline;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void draws(void) {
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    VkSubpassDescription subpass = {0};
    VkRenderPassCreateInfo pass = {TYPE(RENDER_PASS_CREATE_INFO), .subpassCount = 1, .pSubpasses = &subpass};
    VkRenderPassBeginInfo begin = {TYPE(RENDER_PASS_BEGIN_INFO), .renderArea.extent = {1, 1}};
    CHECK(vkCreateRenderPass(gpu.device, &pass, NULL, &begin.renderPass));
    VkFramebufferCreateInfo target = {TYPE(FRAMEBUFFER_CREATE_INFO), .renderPass = begin.renderPass, .width = 1,
                                      .height = 1, .layers = 1};
    CHECK(vkCreateFramebuffer(gpu.device, &target, NULL, &begin.framebuffer));
    VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO),
                                    .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT};
    VkCommandBufferAllocateInfo one = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO), .commandBufferCount = 1};
    VkCommandBuffer commands;
    CHECK(vkCreateCommandPool(gpu.device, &pool, NULL, &one.commandPool));
    CHECK(vkAllocateCommandBuffers(gpu.device, &one, &commands));
    VkPipeline pipeline = new_pipeline(&gpu, begin.renderPass);
    VkDeviceMemory memory = new_block(&gpu);
    double *micros = calloc((size_t)count, sizeof *micros);
    for (long frame = 0; frame < count; frame++) {
        struct timespec from, to;
        clock_gettime(CLOCK_MONOTONIC, &from);
        for (int i = 0; i < BUFFERS_A_FRAME; i++)
            vkDestroyBuffer(gpu.device, new_buffer(&gpu, memory), NULL);
        CHECK(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){TYPE(COMMAND_BUFFER_BEGIN_INFO)}));
        vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
        for (uint32_t i = 0; i < DRAWS; i++)
            vkCmdDraw(commands, 3, 1, i, 0);
        vkCmdEndRenderPass(commands);
        CHECK(vkEndCommandBuffer(commands));
        CHECK(vkQueueSubmit(gpu.queue, 1,
                            &(VkSubmitInfo){TYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands},
                            VK_NULL_HANDLE));
        CHECK(vkQueueWaitIdle(gpu.queue));
        clock_gettime(CLOCK_MONOTONIC, &to);
        micros[frame] = (double)(to.tv_sec - from.tv_sec) * 1e6 + (double)(to.tv_nsec - from.tv_nsec) / 1e3;
    }
    qsort(micros, (size_t)count, sizeof *micros, ascending);
    printf("%.1f\n", micros[count / 20]);
    free(micros);
}

int main(int argumentCount, char **arguments) {
    if (argumentCount != 3)
        return 2;
    count = strtol(arguments[2], NULL, 10);
    const char *way = arguments[1];
    (strcmp(way, "threads") == 0 ? threads
     : strcmp(way, "fork") == 0  ? forks
     : strcmp(way, "draws") == 0 ? draws
                                 : forever)();
    return 0;
}
