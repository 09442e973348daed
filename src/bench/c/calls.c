/*
 * Measures what a recorder's layer adds to each kind of call. One process has three devices, and only the first has the
 * layer. They take turns at batches of calls, so that whatever else slows the machine slows all three alike. The
 * argument is how many rounds there are. A line of output is a kind, and nanoseconds a call: with no layer, what the
 * layer adds, and what the third device adds, which has none either and so shows the method's error.
 */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier) */
#include <time.h>

#include "../../test/c/gpu.h"

/* A round's calls of each kind fill about a segment of the layer's, so each kind pays its share of making those. */
enum { BATCH = 100, TURNS = 100, DEVICES = 3, KINDS = 15, MOST_ROUNDS = 1000 };

typedef struct Side {
    Gpu gpu;
    VkCommandBuffer commands;
    VkRenderPassBeginInfo pass;
    VkPipeline pipeline;
    double nanos[KINDS][MOST_ROUNDS];
} Side;

static Side sides[DEVICES];
static const char *names[KINDS];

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

static void prepare(Side *side) {
    side->gpu = open_gpu(VK_API_VERSION_1_1, 0);
    VkDevice device = side->gpu.device;
    VkSubpassDescription subpass = {0};
    VkRenderPassCreateInfo pass = {TYPE(RENDER_PASS_CREATE_INFO), .subpassCount = 1, .pSubpasses = &subpass};
    side->pass = (VkRenderPassBeginInfo){TYPE(RENDER_PASS_BEGIN_INFO), .renderArea.extent = {1, 1}};
    CHECK(vkCreateRenderPass(device, &pass, NULL, &side->pass.renderPass));
    VkFramebufferCreateInfo target = {TYPE(FRAMEBUFFER_CREATE_INFO), .renderPass = side->pass.renderPass, .width = 1,
                                      .height = 1, .layers = 1};
    CHECK(vkCreateFramebuffer(device, &target, NULL, &side->pass.framebuffer));
    VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO),
                                    .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT};
    VkCommandBufferAllocateInfo one = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO), .commandBufferCount = 1};
    CHECK(vkCreateCommandPool(device, &pool, NULL, &one.commandPool));
    CHECK(vkAllocateCommandBuffers(device, &one, &side->commands));
    side->pipeline = new_pipeline(&side->gpu, side->pass.renderPass);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

#define TIME(name, call)                                                                                               \
    do {                                                                                                               \
        double from = now();                                                                                           \
        for (uint32_t i = 0; i < BATCH; i++)                                                                           \
            (call);                                                                                                    \
        names[kind] = name;                                                                                            \
        side->nanos[kind++][round] += (now() - from) / (BATCH * TURNS);                                                \
    } while (0)

static void take_turn(Side *side, long round) {
    static VkDeviceMemory memories[BATCH];
    static VkBuffer buffers[BATCH];
    static VkImage images[BATCH];
    VkDevice device = side->gpu.device;
    const VkMemoryAllocateInfo block = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = 4096,
                                        .memoryTypeIndex = side->gpu.mappable};
    const VkBufferCreateInfo buffer = {TYPE(BUFFER_CREATE_INFO), .size = 1024,
                                       .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    const VkImageCreateInfo image = {TYPE(IMAGE_CREATE_INFO),
                                     .imageType = VK_IMAGE_TYPE_2D,
                                     .format = VK_FORMAT_R8G8B8A8_UNORM,
                                     .extent = {4, 4, 1},
                                     .mipLevels = 1,
                                     .arrayLayers = 1,
                                     .samples = VK_SAMPLE_COUNT_1_BIT,
                                     .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
    const VkDebugUtilsLabelEXT label = {TYPE(DEBUG_UTILS_LABEL_EXT), .pLabelName = "shadow pass"};
    VkDebugUtilsObjectNameInfoEXT name = {TYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), .objectType = VK_OBJECT_TYPE_BUFFER,
                                          .pObjectName = "terrain vertices"};
    PFN_vkSetDebugUtilsObjectNameEXT setName =
        (PFN_vkSetDebugUtilsObjectNameEXT)vkGetInstanceProcAddr(side->gpu.instance, "vkSetDebugUtilsObjectNameEXT");
    PFN_vkQueueInsertDebugUtilsLabelEXT setLabel = (PFN_vkQueueInsertDebugUtilsLabelEXT)vkGetInstanceProcAddr(
        side->gpu.instance, "vkQueueInsertDebugUtilsLabelEXT");
    void *bytes;
    int kind = 0;
    TIME("vkAllocateMemory", CHECK(vkAllocateMemory(device, &block, NULL, &memories[i])));
    TIME("vkCreateBuffer", CHECK(vkCreateBuffer(device, &buffer, NULL, &buffers[i])));
    TIME("vkBindBufferMemory", CHECK(vkBindBufferMemory(device, buffers[i], memories[i], 0)));
    TIME("vkSetDebugUtilsObjectNameEXT", (name.objectHandle = (uint64_t)buffers[i], setName(device, &name)));
    TIME("vkMapMemory", CHECK(vkMapMemory(device, memories[i], 0, VK_WHOLE_SIZE, 0, &bytes)));
    TIME("vkFlushMappedMemoryRanges",
         vkFlushMappedMemoryRanges(
             device, 1,
             &(VkMappedMemoryRange){TYPE(MAPPED_MEMORY_RANGE), .memory = memories[i], .size = VK_WHOLE_SIZE}));
    TIME("vkUnmapMemory", vkUnmapMemory(device, memories[i]));
    TIME("vkDestroyBuffer", vkDestroyBuffer(device, buffers[i], NULL));
    TIME("vkCreateImage", CHECK(vkCreateImage(device, &image, NULL, &images[i])));
    TIME("vkBindImageMemory", CHECK(vkBindImageMemory(device, images[i], memories[i], 0)));
    TIME("vkDestroyImage", vkDestroyImage(device, images[i], NULL));
    TIME("vkFreeMemory", vkFreeMemory(device, memories[i], NULL));
    TIME("vkQueueSubmit", CHECK(vkQueueSubmit(side->gpu.queue, 0, NULL, VK_NULL_HANDLE)));
    TIME("vkQueueInsertDebugUtilsLabelEXT", setLabel(side->gpu.queue, &label));
    CHECK(vkBeginCommandBuffer(side->commands, &(VkCommandBufferBeginInfo){TYPE(COMMAND_BUFFER_BEGIN_INFO)}));
    vkCmdBeginRenderPass(side->commands, &side->pass, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdBindPipeline(side->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, side->pipeline);
    TIME("vkCmdDraw", vkCmdDraw(side->commands, 3, 1, i, 0));
    vkCmdEndRenderPass(side->commands);
    CHECK(vkEndCommandBuffer(side->commands));
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median of the rounds, each less that of a base if there is one. */
static double median(const double *nanos, const double *base, long rounds) {
    static double sorted[MOST_ROUNDS];
    for (long round = 0; round < rounds; round++)
        sorted[round] = nanos[round] - (base ? base[round] : 0);
    qsort(sorted, (size_t)rounds, sizeof *sorted, ascending);
    return sorted[rounds / 2];
}

int main(int argumentCount, char **arguments) {
    long rounds = argumentCount == 2 ? strtol(arguments[1], NULL, 10) : 0;
    if (rounds < 1 || rounds > MOST_ROUNDS)
        return 2;
    prepare(&sides[0]);
    unsetenv("VK_INSTANCE_LAYERS");
    setenv("HEAPTAPE_LAYER_DISABLE", "1", 1);
    prepare(&sides[1]);
    prepare(&sides[2]);
    /* Each comes after each other as often. */
    for (long turn = 0; turn < rounds * TURNS; turn++)
        for (long next = 0; next < DEVICES; next++)
            take_turn(&sides[(turn / 2 + (turn % 2 ? DEVICES - next : next)) % DEVICES], turn / TURNS);
    for (int kind = 0; kind < KINDS; kind++)
        printf("%s %.0f %.0f %.0f\n", names[kind], median(sides[1].nanos[kind], NULL, rounds),
               median(sides[0].nanos[kind], sides[1].nanos[kind], rounds),
               median(sides[2].nanos[kind], sides[1].nanos[kind], rounds));
    return 0;
}
