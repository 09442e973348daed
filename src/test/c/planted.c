/*
 * An allocator that takes a block for each request, loads Vulkan by name, and makes and binds its own resources. Its
 * arguments name the bugs to plant. Most strike when an image is asked for while a buffer has just been destroyed.
 */
#include "heaptape.h"
#include <assert.h>
#include <limits.h>

static char **bugs;
static HeaptapeVulkan vulkan;
static VkPhysicalDeviceProperties gpu;
static VkPhysicalDeviceMemoryProperties memory;
static uint32_t blocks;
static int justDestroyed;

#define VK(name) ((PFN_vk##name)vulkan.getInstanceProcAddr(vulkan.instance, "vk" #name))

typedef struct Mine {
    VkBuffer buffer;
    VkImage image;
    unsigned maps;
    int lost;
    char *bytes;
} Mine;

static int planted(const char *name) {
    for (char **bug = bugs; *bug; bug++)
        if (strcmp(*bug, name) == 0)
            return 1;
    return 0;
}

static void start(const HeaptapeVulkan *given) {
    vulkan = *given;
    VK(GetPhysicalDeviceProperties)(vulkan.physicalDevice, &gpu);
    VK(GetPhysicalDeviceMemoryProperties)(vulkan.physicalDevice, &memory);
    VkPhysicalDeviceVulkan12Features newer;
    memset(&newer, 0, sizeof newer);
    newer.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES;
    VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &newer, {0}};
    VK(GetPhysicalDeviceFeatures2)(vulkan.physicalDevice, &features);
    assert(newer.bufferDeviceAddress);
    printf("started on %s\n", gpu.deviceName);
}

static void strike(void) {
    static volatile int most = INT_MAX;
    static char *volatile nowhere = (char *)16;
    char *volatile freed = (char *)malloc(1);
    free(freed);
    assert(!planted("assert"));
    if (planted("segfault"))
        *nowhere = 1;
    if (planted("overflow"))
        most++;
    if (planted("use-after-free"))
        *freed = 1; /* NOLINT(clang-analyzer-unix.Malloc): planted */
    while (planted("hang"))
        most = 0;
}

static VkResult choose(const HeaptapeRequest *request, uint32_t *type) {
    *type = request->suitableType;
    return *type == UINT32_MAX ? VK_ERROR_FEATURE_NOT_PRESENT : VK_SUCCESS;
}

static void discard(Mine *mine) {
    VK(DestroyBuffer)(vulkan.device, mine->buffer, NULL);
    VK(DestroyImage)(vulkan.device, mine->image, NULL);
    free(mine);
}

static VkResult allocate(const HeaptapeRequest *request, HeaptapeAllocation *out) {
    printf("{\"op\":\"done\"} is not for the pipe, nor is %s\n", request->name);
    if (request->image && justDestroyed)
        strike();
    justDestroyed = 0;
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, request->requirements.size, 0};
    if (choose(request, &info.memoryTypeIndex) != VK_SUCCESS)
        return VK_ERROR_FEATURE_NOT_PRESENT;
    assert(!planted("no-upper") || !request->upper);
    if (blocks == gpu.limits.maxMemoryAllocationCount && !planted("uncounted"))
        return VK_ERROR_TOO_MANY_OBJECTS;
    if (info.allocationSize > memory.memoryHeaps[memory.memoryTypes[info.memoryTypeIndex].heapIndex].size ||
        planted("lazy"))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    Mine *mine = (Mine *)calloc(1, sizeof *mine);
    VkMemoryRequirements needs = request->requirements;
    if (request->buffer) {
        VK(CreateBuffer)(vulkan.device, &request->bufferInfo, NULL, &mine->buffer);
        VK(GetBufferMemoryRequirements)(vulkan.device, mine->buffer, &needs);
    } else if (request->image) {
        VK(CreateImage)(vulkan.device, &request->imageInfo, NULL, &mine->image);
        VK(GetImageMemoryRequirements)(vulkan.device, mine->image, &needs);
    }
    info.allocationSize = needs.size;
    VkMemoryDedicatedAllocateInfo tie = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, NULL, mine->image,
                                         mine->buffer};
    if (planted("tied-to-another"))
        tie.buffer = request->buffer;
    if (planted("tied-to-two"))
        tie.image = mine->buffer ? (VkImage)mine->buffer : mine->image;
    info.pNext = planted("untied") || planted("spanning") ? NULL : &tie;
    VkDeviceMemory block = VK_NULL_HANDLE;
    VkResult result = VK(AllocateMemory)(vulkan.device, &info, NULL, &block);
    void *bytes = NULL;
    if (result == VK_SUCCESS && request->hostAccess && planted("maps-at-once")) {
        if (VK(MapMemory)(vulkan.device, block, 0, VK_WHOLE_SIZE, 0, &bytes) == VK_SUCCESS) {
            VK(UnmapMemory)(vulkan.device, block);
        } else {
            VK(FreeMemory)(vulkan.device, block, NULL);
            result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
        }
    }
    if ((result != VK_SUCCESS && planted("exit-when-full")) ||
        (result == VK_ERROR_TOO_MANY_OBJECTS && planted("exit-at-limit")))
        _Exit(3);
    if (result != VK_SUCCESS) {
        discard(mine);
        return result;
    }
    blocks++;
    out->user = mine;
    if (mine->buffer && planted("bound-twice"))
        VK(BindBufferMemory)(vulkan.device, mine->buffer, block, 0);
    if (mine->buffer && planted("spanning")) {
        VkBufferCreateInfo larger = request->bufferInfo;
        VkBuffer spanning;
        larger.size++;
        VK(CreateBuffer)(vulkan.device, &larger, NULL, &spanning);
        VK(BindBufferMemory)(vulkan.device, spanning, block, 0);
    }
    if (mine->buffer)
        return VK(BindBufferMemory)(vulkan.device, mine->buffer, block, 0);
    if (mine->image)
        return VK(BindImageMemory)(vulkan.device, mine->image, block, 0);
    out->memory = block;
    return VK_SUCCESS;
}

static void destroy(HeaptapeAllocation *allocation) {
    justDestroyed = ((Mine *)allocation->user)->buffer != VK_NULL_HANDLE;
    int lost = ((Mine *)allocation->user)->lost;
    if (!planted("leak"))
        discard((Mine *)allocation->user);
    if (lost)
        return;
    VK(FreeMemory)(vulkan.device, allocation->memory, NULL);
    if (planted("double-free"))
        VK(FreeMemory)(vulkan.device, allocation->memory, NULL);
    blocks--;
}

static VkResult map(HeaptapeAllocation *allocation, void **out) {
    Mine *mine = (Mine *)allocation->user;
    if (mine->maps == 0 || planted("double-map")) {
        VkDeviceSize size = planted("short-map")   ? 64
                            : planted("long-map")  ? 1 << 30
                            : planted("empty-map") ? 0
                                                   : VK_WHOLE_SIZE;
        VkResult result = VK(MapMemory)(vulkan.device, allocation->memory, 0, size, 0, out);
        mine->lost |= result == VK_ERROR_MEMORY_MAP_FAILED && planted("lost-when-unmappable");
        if (result != VK_SUCCESS)
            return result;
        mine->bytes = (char *)*out;
        mine->bytes[0] = 1;
    }
    mine->maps++;
    *out = planted("wild-pointer") ? (char *)mine : mine->bytes + planted("pointer");
    return VK_SUCCESS;
}

static void unmap(HeaptapeAllocation *allocation) {
    if (--((Mine *)allocation->user)->maps == 0)
        VK(UnmapMemory)(vulkan.device, allocation->memory);
}

static void flush(HeaptapeAllocation *allocation, VkDeviceSize offset, VkDeviceSize size) {
    VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, allocation->memory, 0, VK_WHOLE_SIZE};
    if (planted("atoms")) {
        range.offset = offset;
        range.size = size;
    }
    if (planted("short-map"))
        range.size = 128;
    (planted("backwards") ? VK(InvalidateMappedMemoryRanges) : VK(FlushMappedMemoryRanges))(vulkan.device, 1, &range);
}

int main(int count, char **arguments) {
    static HeaptapeAllocator mine;
    bugs = arguments + (count > 0);
    puts("printed before serving");
    fflush(stdout);
    mine.version = "planted \"1\"";
    mine.start = start;
    mine.select = choose;
    mine.allocate = allocate;
    mine.destroy = destroy;
    mine.map = map;
    mine.unmap = unmap;
    mine.flush = flush;
    return heaptape_serve(&mine);
}
