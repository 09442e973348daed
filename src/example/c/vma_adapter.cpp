// The Vulkan Memory Allocator, unchanged, as a program for exec:COMMAND.
#define HEAPTAPE_VK_SYMBOLS
#include "heaptape.h"

#define VMA_IMPLEMENTATION
#include <vk_mem_alloc.h>

static VmaAllocator vma;

static VmaAllocation handle(HeaptapeAllocation *allocation) { return static_cast<VmaAllocation>(allocation->user); }

static void start(const HeaptapeVulkan *vulkan) {
    VmaAllocatorCreateInfo info = {};
    info.instance = vulkan->instance;
    info.physicalDevice = vulkan->physicalDevice;
    info.device = vulkan->device;
    info.vulkanApiVersion = VK_API_VERSION_1_3;
    vmaCreateAllocator(&info, &vma);
}

static VkResult allocate(const HeaptapeRequest *request, HeaptapeAllocation *out) {
    VmaAllocationCreateInfo wanted = {};
    wanted.requiredFlags = request->required;
    wanted.preferredFlags = request->preferred;
    wanted.flags = request->requiresDedicated ? VMA_ALLOCATION_CREATE_DEDICATED_MEMORY_BIT : 0;
    VmaAllocation made = nullptr;
    VmaAllocationInfo info = {};
    VkResult result = request->buffer  ? vmaAllocateMemoryForBuffer(vma, request->buffer, &wanted, &made, &info)
                      : request->image ? vmaAllocateMemoryForImage(vma, request->image, &wanted, &made, &info)
                                       : vmaAllocateMemory(vma, &request->requirements, &wanted, &made, &info);
    *out = {info.deviceMemory, info.offset, info.size, made};
    return result;
}

int main() {
    HeaptapeAllocator adapter = {};
    adapter.version = "VMA from its C++ header";
    adapter.start = start;
    adapter.allocate = allocate;
    adapter.destroy = [](HeaptapeAllocation *it) { vmaFreeMemory(vma, handle(it)); };
    adapter.map = [](HeaptapeAllocation *it, void **start) { return vmaMapMemory(vma, handle(it), start); };
    adapter.unmap = [](HeaptapeAllocation *it) { vmaUnmapMemory(vma, handle(it)); };
    adapter.flush = [](HeaptapeAllocation *it, VkDeviceSize offset, VkDeviceSize size) {
        vmaFlushAllocation(vma, handle(it), offset, size);
    };
    adapter.invalidate = [](HeaptapeAllocation *it, VkDeviceSize offset, VkDeviceSize size) {
        vmaInvalidateAllocation(vma, handle(it), offset, size);
    };
    adapter.shutdown = [] { vmaDestroyAllocator(vma); };
    return heaptape_serve(&adapter);
}
