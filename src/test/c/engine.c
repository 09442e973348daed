/*
 * A Vulkan program to record, which never asks for requirements. Its arguments are a way to behave and a count:
 * threads, fork, forever or burst. Any error of the validation layer is printed.
 */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier) */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "gpu.h"

static long count;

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

/* Makes and frees buffers and their blocks as fast as it can. */
static void burst(void) {
    Gpu gpu = open_gpu(VK_API_VERSION_1_1, 0);
    for (long i = 0; i < count; i++) {
        VkDeviceMemory memory = new_block(&gpu);
        vkDestroyBuffer(gpu.device, new_buffer(&gpu, memory), NULL);
        vkFreeMemory(gpu.device, memory, NULL);
    }
    close_gpu(gpu);
}

int main(int argumentCount, char **arguments) {
    if (argumentCount != 3)
        return 2;
    count = strtol(arguments[2], NULL, 10);
    const char *way = arguments[1];
    (strcmp(way, "threads") == 0 ? threads
     : strcmp(way, "fork") == 0  ? forks
     : strcmp(way, "burst") == 0 ? burst
                                 : forever)();
    return 0;
}
