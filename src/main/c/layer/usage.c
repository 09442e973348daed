/*
 * Samples VK_EXT_memory_budget, which counts what the driver allocates by itself too. It is a query of the physical
 * device, so the program need not have enabled it. With no thread of its own, the layer asks within the program's
 * calls.
 */
#include "layer.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* Samples thin out as a device gets older, so that a short program has many too, down to four a second. */
    AGE_SHARE = 32,
    LONGEST_NANOS = 250000000,
    /* However slow the driver's answer, asking takes no more than one part in so many of the time. */
    COST_SHARE = 200
};

static Counter changesBegun, changesEnded;

static int offers_budget(const Link *instance, VkPhysicalDevice gpu) {
    uint32_t count = 0;
    int found = 0;
    instance->EnumerateDeviceExtensionProperties(gpu, NULL, &count, NULL);
    VkExtensionProperties *all = calloc(count + 1, sizeof *all);
    if (all && instance->EnumerateDeviceExtensionProperties(gpu, NULL, &count, all) >= 0)
        for (uint32_t i = 0; i < count; i++)
            found |= strcmp(all[i].extensionName, VK_EXT_MEMORY_BUDGET_EXTENSION_NAME) == 0;
    free(all);
    return found;
}

void usage_start(Link *device, const Link *instance, int hasVulkan11) {
    PFN_vkGetPhysicalDeviceMemoryProperties2 ask =
        hasVulkan11 ? instance->memoryProperties2 : instance->memoryProperties2KHR;
    device->askUsage = ask && offers_budget(instance, device->gpu) ? ask : NULL;
    device->created = system_nanos();
    usage_sample(device, 0);
}

void usage_changing(const Link *device) {
    if (device->askUsage)
        FETCH_ADD(&changesBegun, 1);
}

void usage_changed(const Link *device) {
    if (device->askUsage)
        FETCH_ADD(&changesEnded, 1);
}

void usage_sample(Link *device, int afterFailure) {
    uint64_t ended = LOAD(&changesEnded);
    if (!device->askUsage || (!afterFailure && LOAD(&changesBegun) != ended))
        return;
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 memory = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2,
                                                .pNext = &budget};
    uint64_t before = system_nanos();
    device->askUsage(device->gpu, &memory);
    uint64_t now = system_nanos(), byAge = (now - device->created) / AGE_SHARE, byCost = (now - before) * COST_SHARE;
    byAge = byAge < LONGEST_NANOS ? byAge : LONGEST_NANOS;
    STORE(&device->nextSample, now + (byAge > byCost ? byAge : byCost));

    uint64_t numbers[1 + 2 * VK_MAX_MEMORY_HEAPS] = {(uint64_t)afterFailure};
    unsigned count = 1;
    for (uint32_t i = 0; i < memory.memoryProperties.memoryHeapCount && i < VK_MAX_MEMORY_HEAPS; i++) {
        numbers[count++] = budget.heapUsage[i];
        numbers[count++] = budget.heapBudget[i];
    }
    if (afterFailure || LOAD(&changesBegun) == ended)
        stream_put(HEAP_USAGE, device->id, numbers, count, NULL);
}

void usage_poll(Link *device, uint64_t now) {
    if (device->askUsage && now > LOAD(&device->nextSample))
        usage_sample(device, 0);
}
