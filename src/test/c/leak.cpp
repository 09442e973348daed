// An engine on VMA that forgets one buffer for each level. VMA's assertions are off, as in a release build.
#define NDEBUG
#define VMA_IMPLEMENTATION
#define VMA_VULKAN_VERSION 1001000
#include <vk_mem_alloc.h>

#include <functional>

namespace game {
struct Buffer {
    VkBuffer buffer;
    VmaAllocation memory;
};

Buffer make_buffer(VmaAllocator allocator, VkDeviceSize size) {
    VkBufferCreateInfo info{};
    info.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO;
    info.size = size;
    info.usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;
    VmaAllocationCreateInfo wanted{};
    wanted.usage = VMA_MEMORY_USAGE_AUTO;
    Buffer made{};
    vmaCreateBuffer(allocator, &info, &wanted, &made.buffer, &made.memory, nullptr); // calls VMA
    return made;
}

void load_level(VmaAllocator allocator) {
    Buffer terrain = make_buffer(allocator, 4 << 20);
    std::invoke(make_buffer, allocator, 1 << 20); // leaks
    vmaDestroyBuffer(allocator, terrain.buffer, terrain.memory);
}
} // namespace game

int main() {
    VkApplicationInfo application{};
    application.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO;
    application.apiVersion = VK_API_VERSION_1_1;
    VkInstanceCreateInfo instance{};
    instance.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO;
    instance.pApplicationInfo = &application;
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    VkDeviceCreateInfo device{};
    device.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO;
    device.queueCreateInfoCount = 1;
    device.pQueueCreateInfos = &queue;
    VmaAllocatorCreateInfo info{};
    info.vulkanApiVersion = VK_API_VERSION_1_1;
    uint32_t one = 1;
    VmaAllocator allocator = nullptr;
    vkCreateInstance(&instance, nullptr, &info.instance);
    vkEnumeratePhysicalDevices(info.instance, &one, &info.physicalDevice);
    vkCreateDevice(info.physicalDevice, &device, nullptr, &info.device);
    vmaCreateAllocator(&info, &allocator);
    for (volatile int level = 0; level < 3; level = level + 1)
        game::load_level(allocator); // loads
    vmaDestroyAllocator(allocator);
    vkDestroyDevice(info.device, nullptr);
    vkDestroyInstance(info.instance, nullptr);
}
