/* Loads ten levels of unnamed textures and descriptor pools. With an argument, each level leaves some of both behind.
 */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier): for nanosleep */
#ifdef _WIN32
#include <windows.h>
#else
#include <time.h>
#endif

#include "gpu.h"

enum { LEVELS = 10, TEXTURES = 12, POOLS = 8, LOST = 3, STEPS = 5 };

typedef struct Texture {
    VkImage image;
    VkDeviceMemory memory;
} Texture;

static Texture new_texture(const Gpu *gpu, uint32_t side) {
    VkImageCreateInfo info = {TYPE(IMAGE_CREATE_INFO),
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R8G8B8A8_UNORM,
                              .extent = {side, side, 1},
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    VkMemoryRequirements needs;
    Texture texture;
    CHECK(vkCreateImage(gpu->device, &info, NULL, &texture.image));
    vkGetImageMemoryRequirements(gpu->device, texture.image, &needs);
    VkMemoryAllocateInfo block = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = needs.size};
    CHECK(vkAllocateMemory(gpu->device, &block, NULL, &texture.memory));
    CHECK(vkBindImageMemory(gpu->device, texture.image, texture.memory, 0));
    return texture;
}

static VkDescriptorPool new_pool(const Gpu *gpu) {
    VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 4096};
    VkDescriptorPoolCreateInfo info = {TYPE(DESCRIPTOR_POOL_CREATE_INFO), .maxSets = 1, .poolSizeCount = 1,
                                       .pPoolSizes = &size};
    VkDescriptorPool pool;
    CHECK(vkCreateDescriptorPool(gpu->device, &info, NULL, &pool));
    return pool;
}

static void play(const Gpu *gpu) {
    for (int step = 0; step < STEPS; step++) {
        CHECK(vkQueueSubmit(gpu->queue, 0, NULL, VK_NULL_HANDLE));
#ifdef _WIN32
        Sleep(20);
#else
        nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
#endif
    }
}

int main(int argumentCount, char **arguments) {
    (void)arguments;
    int lost = argumentCount > 1 ? LOST : 0;
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    for (int level = 0; level < LEVELS; level++) {
        Texture textures[TEXTURES];
        VkDescriptorPool pools[POOLS];
        for (int i = 0; i < TEXTURES; i++)
            textures[i] = new_texture(&gpu, 256U << (i + level) % 3);
        for (int i = 0; i < POOLS; i++)
            pools[i] = new_pool(&gpu);
        play(&gpu);
        for (int i = lost; i < POOLS; i++)
            vkDestroyDescriptorPool(gpu.device, pools[i], NULL);
        for (int i = lost; i < TEXTURES; i++) {
            vkDestroyImage(gpu.device, textures[i].image, NULL);
            vkFreeMemory(gpu.device, textures[i].memory, NULL);
        }
    }
    return 0;
}
