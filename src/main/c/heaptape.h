/*
 * heaptape.h makes a Vulkan memory allocator a program that Heaptape can test. It is C99 and C++, and needs only
 * Vulkan's headers: no loader, driver or GPU. Include it in one file, and give heaptape_serve your functions:
 *
 *     #define HEAPTAPE_VK_SYMBOLS // Defines vkAllocateMemory and the rest. Leave it out if you load them by name.
 *     #include "heaptape.h"
 *
 *     static VkDevice device;
 *     static void start(const HeaptapeVulkan *vulkan) { device = vulkan->device; }
 *     static VkResult allocate(const HeaptapeRequest *request, HeaptapeAllocation *out) {
 *         VkMemoryDedicatedAllocateInfo tie = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, NULL, request->image,
 *                                              request->buffer};
 *         VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &tie, request->requirements.size, 0};
 *         info.memoryTypeIndex = request->suitableType;
 *         return request->suitableType == UINT32_MAX ? VK_ERROR_FEATURE_NOT_PRESENT
 *                                                    : vkAllocateMemory(device, &info, NULL, &out->memory);
 *     }
 *     static void destroy(HeaptapeAllocation *allocation) { vkFreeMemory(device, allocation->memory, NULL); }
 *
 *     int main(void) {
 *         static HeaptapeAllocator mine;
 *         mine.start = start;
 *         mine.allocate = allocate;
 *         mine.destroy = destroy;
 *         return heaptape_serve(&mine);
 *     }
 *
 * Then run: heaptape stress --allocator exec:./mine --all -o bugs
 *
 * HEAPTAPE_ALL_VK_SYMBOLS also defines the functions that only describe the device, such as
 * vkGetPhysicalDeviceFeatures2.
 *
 * For another language, compile this file as C with HEAPTAPE_LIBRARY defined, and link it: the two serve functions are
 * then external. HEAPTAPE_DECLARATIONS gives C only their declarations. The structures below keep their layout.
 *
 * Standard output goes to standard error, so printing is safe. Call Vulkan from one thread at a time, and only while
 * one of your functions is being called.
 */
#ifndef HEAPTAPE_H
#define HEAPTAPE_H

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#define HEAPTAPE_SYSTEM(name) _##name
#else
#include <sys/mman.h>
#include <unistd.h>
#if defined(__linux__) && !defined(MAP_ANONYMOUS)
#include <linux/mman.h> /* Strict C99 hides the flags. */
#endif
#define HEAPTAPE_SYSTEM(name) name
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* A device that has Vulkan 1.3's functions for memory, buffers and images, and those that describe it. It runs no
 * commands. */
typedef struct HeaptapeVulkan {
    VkInstance instance;
    VkPhysicalDevice physicalDevice;
    VkDevice device;
    PFN_vkGetInstanceProcAddr getInstanceProcAddr;
    PFN_vkGetDeviceProcAddr getDeviceProcAddr;
} HeaptapeVulkan;

typedef enum HeaptapeKind {
    HEAPTAPE_BUFFER,
    HEAPTAPE_LINEAR_IMAGE,
    HEAPTAPE_OPTIMAL_IMAGE,
    HEAPTAPE_UNKNOWN /* It may share a page of bufferImageGranularity with nothing. */
} HeaptapeKind;

typedef enum HeaptapeHostAccess { HEAPTAPE_NO_ACCESS, HEAPTAPE_SEQUENTIAL_WRITE, HEAPTAPE_RANDOM } HeaptapeHostAccess;

/* What the engine asks for. It lasts until the function that is given it returns. */
typedef struct HeaptapeRequest {
    VkMemoryRequirements requirements;
    HeaptapeKind kind;
    VkMemoryPropertyFlags required; /* With any host access, this has the host-visible bit. */
    VkMemoryPropertyFlags preferred;
    VkMemoryPropertyFlags unwanted;
    uint32_t suitableType; /* The best memory type, for allocators that are told one; UINT32_MAX if none will do. */
    HeaptapeHostAccess hostAccess;
    VkBool32 prefersDedicated;
    VkBool32 requiresDedicated;
    VkBool32 upper; /* It belongs at the upper end of a double stack, if there is one. */
    char name[256];
    char tag[256];
    /* The resource, for allocators that take one, and its create-info, for those that make their own. Either has the
     * requirements above. Of buffer and image, the one that the kind is not is null; for an unknown kind, both are. */
    VkBuffer buffer;
    VkImage image;
    VkBufferCreateInfo bufferInfo;
    VkImageCreateInfo imageInfo;
} HeaptapeRequest;

/* Where a request was placed. If the allocator binds the resource, that fills in the first two. */
typedef struct HeaptapeAllocation {
    VkDeviceMemory memory;
    VkDeviceSize offset;
    VkDeviceSize size; /* The bytes set aside, or 0 for just those asked for. */
    void *user;        /* Yours. */
} HeaptapeAllocation;

/* Only allocate and destroy are needed. Calls to others that are null are skipped, and a release becomes destroys. */
typedef struct HeaptapeAllocator {
    const char *version;
    void (*start)(const HeaptapeVulkan *vulkan);
    /* To refuse: out of device or host memory, too many objects, out of pool memory, or feature not present for want
     * of a memory type. Any other error means that the allocator does not support such a request. */
    VkResult (*allocate)(const HeaptapeRequest *request, HeaptapeAllocation *out);
    void (*destroy)(HeaptapeAllocation *allocation); /* It has been unmapped. */
    void (*shutdown)(void);                          /* Nothing is live. Free every block. */
    VkResult (*select)(const HeaptapeRequest *request, uint32_t *type);
    VkResult (*map)(HeaptapeAllocation *allocation, void **start); /* Maps nest, and each has its unmap. */
    void (*unmap)(HeaptapeAllocation *allocation);
    void (*flush)(HeaptapeAllocation *allocation, VkDeviceSize offset, VkDeviceSize size);
    void (*invalidate)(HeaptapeAllocation *allocation, VkDeviceSize offset, VkDeviceSize size);
    void (*release)(void); /* Frees every allocation at once. */
    void (*frame)(void);
} HeaptapeAllocator;

/* For code that only finds offsets: a block to divide, and a range in it. */
typedef struct HeaptapeBlock {
    VkDeviceSize size;
    void *user; /* Yours, and null at first. A block that has become empty comes again with it, so nothing is destroyed.
                 */
} HeaptapeBlock;

typedef struct HeaptapeRange {
    VkDeviceSize size;
    VkDeviceSize alignment; /* A power of two. */
    VkDeviceSize offset;    /* Yours to fill in. */
    uint64_t user;          /* Yours. */
} HeaptapeRange;

typedef int (*HeaptapeAllocateRange)(HeaptapeBlock *block, HeaptapeRange *range); /* 0 if the block has no room. */
typedef void (*HeaptapeFreeRange)(HeaptapeBlock *block, const HeaptapeRange *range);

#if defined(HEAPTAPE_LIBRARY) || defined(HEAPTAPE_DECLARATIONS)
#define HEAPTAPE_API extern
#else
#define HEAPTAPE_API static inline
#endif

/* Answers Heaptape's calls until it shuts the allocator down, and returns the exit status for main. */
HEAPTAPE_API int heaptape_serve(const HeaptapeAllocator *allocator);

/* The same for two functions that find offsets. It takes care of memory types, blocks, pages, atoms and mapping. */
HEAPTAPE_API int heaptape_serve_ranges(HeaptapeAllocateRange allocate, HeaptapeFreeRange free_range);

#ifndef HEAPTAPE_DECLARATIONS

/* The rest is the implementation. First, what it knows: the device, and tables of what is live. */

enum { HEAPTAPE_BUCKETS = 1 << 14, HEAPTAPE_MEMBERS = 48 };

typedef struct HeaptapeEntry {
    struct HeaptapeEntry *next;
    uint64_t id;
    HeaptapeAllocation allocation; /* Of an allocation. */
    VkMemoryRequirements needs;    /* Of a resource. The size is also a block's. */
    VkBool32 prefersDedicated, requiresDedicated;
    uint64_t call; /* The call whose request a resource is, or 0. The start is call 1. */
    int bound;     /* Whether a resource has memory. It is then where `allocation` says. */
    char *bytes;   /* A block's, from its first map. */
    VkDeviceSize mappedEnd;
    uint32_t type; /* A block's. */
    uint64_t tie;  /* The resource that a block is dedicated to, or 0. */
} HeaptapeEntry;

static struct {
    int in, out; /* The pipes. */
    char *input;
    size_t capacity, taken, filled, calledAhead; /* So many bytes after those taken are known to be calls. */
    int ahead;                                   /* Whether Heaptape sends calls before earlier ones are answered. */
    const char *call, *members[HEAPTAPE_MEMBERS + 1]; /* The line being served, and where its keys start. */
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory;
    VkDeviceSize largestBlock, used[VK_MAX_MEMORY_HEAPS];
    HeaptapeEntry *allocations[HEAPTAPE_BUCKETS], *blocks[HEAPTAPE_BUCKETS], *resources[HEAPTAPE_BUCKETS];
    uint64_t calls, lastResource;
    const HeaptapeRequest *request; /* The one being served, or null. */
    HeaptapeAllocation bound;       /* Where its resource has been bound. */
} heaptape;

static void heaptape_fail(const char *why) {
    fprintf(stderr, "heaptape.h: %s\n", why);
    _Exit(2);
}

static void *heaptape_present(void *memory) {
    if (!memory)
        heaptape_fail("out of memory");
    return memory;
}

static HeaptapeEntry **heaptape_link(HeaptapeEntry **table, uint64_t id) {
    HeaptapeEntry **link = &table[id % HEAPTAPE_BUCKETS];
    while (*link && (*link)->id != id)
        link = &(*link)->next;
    return link;
}

static HeaptapeEntry *heaptape_add(HeaptapeEntry **table, uint64_t id) {
    HeaptapeEntry *entry = (HeaptapeEntry *)heaptape_present(calloc(1, sizeof *entry));
    entry->id = id;
    entry->next = table[id % HEAPTAPE_BUCKETS];
    table[id % HEAPTAPE_BUCKETS] = entry;
    return entry;
}

static void heaptape_unlink(HeaptapeEntry **link) {
    HeaptapeEntry *entry = *link;
    if (entry)
        *link = entry->next;
    free(entry);
}

static HeaptapeEntry *heaptape_resource(uint64_t id) {
    HeaptapeEntry *resource = *heaptape_link(heaptape.resources, id);
    if (!resource)
        heaptape_fail("a buffer or image is used that is not live");
    return resource;
}

/* Runs a statement on the structure of a type in a pNext chain, as `it`, if there is one. */
#define HEAPTAPE_IN_CHAIN(chain, Structure, TYPE, statement)                                                           \
    do {                                                                                                               \
        Vk##Structure *it = (Vk##Structure *)heaptape_chained(chain, VK_STRUCTURE_TYPE_##TYPE);                        \
        if (it) {                                                                                                      \
            statement;                                                                                                 \
        }                                                                                                              \
    } while (0)

/* A handle is an id. It is a pointer on 64-bit systems and a number on others, and has 64 bits on both. */
#define HEAPTAPE_ID(handle) ((uint64_t)(handle))
#define HEAPTAPE_HANDLE(type, id) ((type)(uintptr_t)(id))

/* The pipes. */

#ifdef __GNUC__
static void heaptape_open(void) __attribute__((constructor(101))); /* Before any static initializer can print. */
#endif
static void heaptape_open(void) {
    if (heaptape.out)
        return;
    heaptape.in = HEAPTAPE_SYSTEM(dup)(0);
    heaptape.out = HEAPTAPE_SYSTEM(dup)(1);
    HEAPTAPE_SYSTEM(dup2)(2, 1);
    setvbuf(stdout, NULL, _IONBF, 0);
#ifdef _WIN32
    _setmode(heaptape.in, _O_BINARY);
    _setmode(heaptape.out, _O_BINARY);
    SetErrorMode(SEM_NOGPFAULTERRORBOX);
#endif
}

static void heaptape_say(const char *format, ...) {
    char line[512];
    va_list values;
    va_start(values, format);
    int length = vsnprintf(line, sizeof line - 1, format, values);
    va_end(values);
    line[length++] = '\n';
    /* A pipe takes so few bytes whole. */
    if (HEAPTAPE_SYSTEM(write)(heaptape.out, line, (unsigned)length) != length)
        heaptape_fail("Heaptape has gone");
}

/* Reports a broken rule that Heaptape cannot see from its side. */
#define HEAPTAPE_MISUSE(what, format, ...)                                                                             \
    heaptape_say("{\"op\":\"misuse\",\"what\":\"" what "\",\"message\":\"" format "\"}", __VA_ARGS__)

/* Reads on until the input has a whole line at an offset from what is taken, and returns its length. */
static size_t heaptape_line_at(size_t offset) {
    for (;;) {
        size_t start = heaptape.taken + offset;
        const char *end = start < heaptape.filled
                              ? (const char *)memchr(heaptape.input + start, '\n', heaptape.filled - start)
                              : NULL;
        if (end)
            return (size_t)(end - heaptape.input) - start;
        heaptape.filled -= heaptape.taken;
        if (heaptape.taken > 0)
            memmove(heaptape.input, heaptape.input + heaptape.taken, heaptape.filled);
        heaptape.taken = 0;
        if (heaptape.filled == heaptape.capacity) {
            heaptape.capacity = 2 * heaptape.capacity + (1 << 16);
            heaptape.input = (char *)heaptape_present(realloc(heaptape.input, heaptape.capacity));
        }
        unsigned room = (unsigned)(heaptape.capacity - heaptape.filled);
        long count = (long)HEAPTAPE_SYSTEM(read)(heaptape.in, heaptape.input + heaptape.filled, room);
        if (count <= 0)
            heaptape_fail("the input has ended; this program is for heaptape's --allocator exec:COMMAND");
        heaptape.filled += (size_t)count;
    }
}

/* The next call, which lasts until another line is asked for. */
static const char *heaptape_next_call(void) {
    size_t length = heaptape_line_at(0) + 1;
    char *line = heaptape.input + heaptape.taken;
    line[length - 1] = 0;
    heaptape.taken += length;
    heaptape.calledAhead -= heaptape.calledAhead > 0 ? length : 0;
    heaptape.call = NULL;
    return line;
}

/* The answer to a device call. It comes after any calls that were sent ahead, which stay where they are. */
static const char *heaptape_answer(void) {
    static char answer[128];
    for (;;) {
        size_t length = heaptape_line_at(heaptape.calledAhead) + 1, at = heaptape.taken + heaptape.calledAhead;
        char *line = heaptape.input + at;
        if (strncmp(line, "{\"op\"", length < 5 ? length : 5) != 0) {
            snprintf(answer, sizeof answer, "%.*s", (int)length - 1, line);
            memmove(line, line + length, heaptape.filled - at - length);
            heaptape.filled -= length;
            return answer;
        }
        heaptape.calledAhead += length;
    }
}

/* Answers that a call has failed or is unsupported. The calls that were sent ahead counted on its success. */
static void heaptape_decline(const char *key, const char *value) {
    heaptape_say("{\"op\":\"done\",\"%s\":%s}", key, value);
    while (heaptape.ahead && strcmp(heaptape_next_call(), "{\"op\":\"resume\"}") != 0)
        continue;
}

/* JSON as Heaptape writes it, with no spaces. A value is a pointer to its first character, or null if it is absent. */

static const char *heaptape_first(const char *list) {
    return list && list[0] && list[1] != ']' && list[1] != '}' ? list + 1 : NULL;
}

static const char *heaptape_next(const char *at) {
    for (int depth = 0, quoted = 0; *at && depth >= 0; at++) {
        if (quoted) {
            quoted = *at != '"';
            at += *at == '\\' && at[1];
        } else if (*at == ',' && depth == 0) {
            return at + 1;
        } else {
            quoted = *at == '"';
            depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
        }
    }
    return NULL;
}

static int heaptape_is(const char *value, const char *text) {
    return value && *value == '"' && !strncmp(value + 1, text, strlen(text)) && value[strlen(text) + 1] == '"';
}

/* Finds a call's keys once, since many are asked for. */
static const char *heaptape_index(const char *call) {
    size_t count = 0;
    for (const char *at = heaptape_first(call); at && count < HEAPTAPE_MEMBERS; at = heaptape_next(at))
        heaptape.members[count++] = at;
    heaptape.members[count] = NULL;
    return heaptape.call = call;
}

static const char *heaptape_get(const char *object, const char *key) {
    int indexed = object && object == heaptape.call;
    const char *member = heaptape_first(object);
    for (size_t i = 1; member && (member[1] != *key || !heaptape_is(member, key)); i++)
        member = indexed ? heaptape.members[i] : heaptape_next(member);
    return member ? member + strlen(key) + 3 : NULL;
}

static uint64_t heaptape_number(const char *object, const char *key, uint64_t absent) {
    const char *value = heaptape_get(object, key);
    return !value ? absent : *value == 't' ? 1 : (uint64_t)strtoll(value, NULL, 10);
}

/* The index of a text among some, or the count of those. */
static unsigned heaptape_which(const char *value, const char *const *names) {
    unsigned index = 0;
    while (names[index] && !heaptape_is(value, names[index]))
        index++;
    return index;
}

static VkFlags heaptape_flags(const char *list, const char *const *names) {
    VkFlags flags = 0;
    for (const char *flag = heaptape_first(list); flag; flag = heaptape_next(flag))
        flags |= flag[1] == '0' ? (VkFlags)strtoul(flag + 1, NULL, 16) : 1u << heaptape_which(flag, names);
    return flags;
}

static VkFlags heaptape_memory_flags(const char *object, const char *key) {
    static const char *const names[] = {
        "device-local", "host-visible",        "host-coherent",       "host-cached",     "lazily-allocated",
        "protected",    "device-coherent-amd", "device-uncached-amd", "rdma-capable-nv", NULL};
    return heaptape_flags(heaptape_get(object, key), names);
}

/* Copies the start of a text into 256 zeroed bytes. A character that is not printable ASCII becomes a question mark. */
static void heaptape_text(const char *value, char *out) {
    for (int length = 0; value && *++value && *value != '"' && length < 255; length++) {
        int escaped = *value == '\\' && value[1];
        value += escaped;
        out[length] = (char)(!escaped || *value == '"' || *value == '\\' ? *value : '?');
        value += escaped && *value == 'u' && strlen(value) > 4 ? 4 : 0;
    }
}

/* Vulkan. */

#if defined(HEAPTAPE_VK_SYMBOLS) || defined(HEAPTAPE_ALL_VK_SYMBOLS)
#define HEAPTAPE_VK(name) vk##name
#define HEAPTAPE_DEFINE(result, name) VKAPI_ATTR result VKAPI_CALL vk##name
#else
#define HEAPTAPE_VK(name) heaptape_##name
#define HEAPTAPE_DEFINE(result, name) static VKAPI_ATTR result VKAPI_CALL heaptape_##name
#endif

#ifdef HEAPTAPE_ALL_VK_SYMBOLS
#define HEAPTAPE_QUERY(name) vk##name
#define HEAPTAPE_DEFINE_QUERY(result, name) VKAPI_ATTR result VKAPI_CALL vk##name
#else
#define HEAPTAPE_QUERY(name) heaptape_##name
#define HEAPTAPE_DEFINE_QUERY(result, name) static VKAPI_ATTR result VKAPI_CALL heaptape_##name
#endif

/* The structure of a type in a pNext chain, or null. */
static void *heaptape_chained(const void *chain, VkStructureType type) {
    VkBaseOutStructure link;
    for (; chain; chain = link.pNext) {
        memcpy(&link, chain, sizeof link);
        if (link.sType == type)
            break;
    }
    return (void *)(uintptr_t)chain;
}

HEAPTAPE_DEFINE(void, GetPhysicalDeviceProperties)(VkPhysicalDevice gpu, VkPhysicalDeviceProperties *out) {
    (void)gpu;
    *out = heaptape.properties;
}

HEAPTAPE_DEFINE(void, GetPhysicalDeviceProperties2)(VkPhysicalDevice gpu, VkPhysicalDeviceProperties2 *out) {
    HEAPTAPE_VK(GetPhysicalDeviceProperties)(gpu, &out->properties);
    VkDeviceSize most = heaptape.largestBlock;
    HEAPTAPE_IN_CHAIN(out->pNext, PhysicalDeviceMaintenance3Properties, PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES,
                      it->maxMemoryAllocationSize = most);
    HEAPTAPE_IN_CHAIN(out->pNext, PhysicalDeviceVulkan11Properties, PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES,
                      it->maxMemoryAllocationSize = most);
    HEAPTAPE_IN_CHAIN(out->pNext, PhysicalDeviceMaintenance4Properties, PHYSICAL_DEVICE_MAINTENANCE_4_PROPERTIES,
                      it->maxBufferSize = most);
    HEAPTAPE_IN_CHAIN(out->pNext, PhysicalDeviceVulkan13Properties, PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES,
                      it->maxBufferSize = most);
}

HEAPTAPE_DEFINE(void, GetPhysicalDeviceMemoryProperties)(VkPhysicalDevice gpu, VkPhysicalDeviceMemoryProperties *out) {
    (void)gpu;
    *out = heaptape.memory;
}

HEAPTAPE_DEFINE(void, GetPhysicalDeviceMemoryProperties2)
(VkPhysicalDevice gpu, VkPhysicalDeviceMemoryProperties2 *out) {
    HEAPTAPE_VK(GetPhysicalDeviceMemoryProperties)(gpu, &out->memoryProperties);
    for (uint32_t i = 0; i < VK_MAX_MEMORY_HEAPS; i++)
        HEAPTAPE_IN_CHAIN(out->pNext, PhysicalDeviceMemoryBudgetPropertiesEXT,
                          PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT,
                          it->heapBudget[i] = heaptape.memory.memoryHeaps[i].size;
                          it->heapUsage[i] = heaptape.used[i]);
}

HEAPTAPE_DEFINE(VkResult, AllocateMemory)
(VkDevice device, const VkMemoryAllocateInfo *info, const VkAllocationCallbacks *host, VkDeviceMemory *out) {
    (void)device, (void)host;
    const VkMemoryDedicatedAllocateInfo *tie = (const VkMemoryDedicatedAllocateInfo *)heaptape_chained(
        info->pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
    uint64_t tied = !tie ? 0 : tie->buffer ? HEAPTAPE_ID(tie->buffer) : HEAPTAPE_ID(tie->image);
    if (tie && tie->buffer && tie->image)
        HEAPTAPE_MISUSE("dedicated-to-two",
                        "a block of %llu B is dedicated to both a buffer and an image "
                        "[VUID-VkMemoryDedicatedAllocateInfo-image-01432]",
                        (unsigned long long)info->allocationSize);
    /* A block that is dedicated to a buffer of the allocator's own may be divided, unless that stands for the request.
     */
    const HeaptapeEntry *resource = *heaptape_link(heaptape.resources, tied);
    int own = resource && resource->call != heaptape.calls;
    int forRequest = tied && heaptape.request && (!own || heaptape.request->requiresDedicated);
    heaptape_say("{\"op\":\"block-allocate\",\"type\":%u,\"size\":%llu,\"dedicated\":%s}", info->memoryTypeIndex,
                 (unsigned long long)info->allocationSize, forRequest ? "true" : "false");
    const char *answer = heaptape_answer();
    if (!heaptape_get(answer, "block"))
        return (VkResult)(int32_t)heaptape_number(answer, "result", 0);
    HeaptapeEntry *block = heaptape_add(heaptape.blocks, heaptape_number(answer, "block", 0));
    block->needs.size = info->allocationSize;
    block->type = info->memoryTypeIndex;
    block->tie = tied;
    heaptape.used[heaptape.memory.memoryTypes[block->type].heapIndex] += block->needs.size;
    *out = HEAPTAPE_HANDLE(VkDeviceMemory, block->id);
    return VK_SUCCESS;
}

static void heaptape_block_call(const char *op, VkDeviceMemory memory) {
    heaptape_say("{\"op\":\"block-%s\",\"block\":%llu}", op, (unsigned long long)HEAPTAPE_ID(memory));
}

/* Pages that cost nothing until they are touched, or null. */
static char *heaptape_reserve(VkDeviceSize size) {
    if (size != (size_t)size)
        return NULL;
#ifdef _WIN32
    return (char *)VirtualAlloc(NULL, (size_t)size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
#else
    void *pages = mmap(NULL, (size_t)size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : (char *)pages;
#endif
}

HEAPTAPE_DEFINE(void, FreeMemory)(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *host) {
    (void)device, (void)host;
    if (!memory)
        return;
    heaptape_block_call("free", memory);
    HeaptapeEntry **link = heaptape_link(heaptape.blocks, HEAPTAPE_ID(memory));
    if (*link)
        heaptape.used[heaptape.memory.memoryTypes[(*link)->type].heapIndex] -= (*link)->needs.size;
    if (*link && (*link)->bytes) {
#ifdef _WIN32
        VirtualFree((*link)->bytes, 0, MEM_RELEASE);
#else
        munmap((*link)->bytes, (size_t)(*link)->needs.size);
#endif
    }
    heaptape_unlink(link);
}

HEAPTAPE_DEFINE(VkResult, MapMemory)
(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags flags, void **out) {
    (void)device, (void)flags;
    HeaptapeEntry *block = *heaptape_link(heaptape.blocks, HEAPTAPE_ID(memory));
    if (block && !block->bytes)
        block->bytes = heaptape_reserve(block->needs.size);
    if (block && !block->bytes)
        return VK_ERROR_MEMORY_MAP_FAILED;
    char range[64] = "";
    if (size != VK_WHOLE_SIZE)
        snprintf(range, sizeof range, ",\"size\":%llu", (unsigned long long)size);
    heaptape_say("{\"op\":\"block-map\",\"block\":%llu,\"offset\":%llu%s}", (unsigned long long)HEAPTAPE_ID(memory),
                 (unsigned long long)offset, range);
    VkResult result = (VkResult)(int32_t)heaptape_number(heaptape_answer(), "result", 0);
    if (block && result == VK_SUCCESS) {
        /* Heaptape has reported a range that is wrong, and takes the whole block for mapped. */
        int within = offset < block->needs.size && size > 0 && size <= block->needs.size - offset;
        block->mappedEnd = within ? offset + size : block->needs.size;
        *out = block->bytes + (offset < block->needs.size ? offset : 0);
    }
    return result;
}

HEAPTAPE_DEFINE(void, UnmapMemory)(VkDevice device, VkDeviceMemory memory) {
    (void)device;
    heaptape_block_call("unmap", memory);
}

static VkResult heaptape_sync(const char *op, uint32_t count, const VkMappedMemoryRange *range) {
    for (; count > 0; count--, range++) {
        HeaptapeEntry *block = *heaptape_link(heaptape.blocks, HEAPTAPE_ID(range->memory));
        VkDeviceSize rest = block && block->mappedEnd > range->offset ? block->mappedEnd - range->offset : 0;
        heaptape_say("{\"op\":\"block-%s\",\"block\":%llu,\"offset\":%llu,\"size\":%llu}", op,
                     (unsigned long long)HEAPTAPE_ID(range->memory), (unsigned long long)range->offset,
                     (unsigned long long)(range->size == VK_WHOLE_SIZE ? rest : range->size));
    }
    return VK_SUCCESS;
}

HEAPTAPE_DEFINE(VkResult, FlushMappedMemoryRanges)(VkDevice device, uint32_t count, const VkMappedMemoryRange *ranges) {
    (void)device;
    return heaptape_sync("flush", count, ranges);
}

HEAPTAPE_DEFINE(VkResult, InvalidateMappedMemoryRanges)
(VkDevice device, uint32_t count, const VkMappedMemoryRange *ranges) {
    (void)device;
    return heaptape_sync("invalidate", count, ranges);
}

/* The types that a driver would offer: none that is for a purpose or a feature that the resource has not asked for. */
static uint32_t heaptape_offered(VkMemoryPropertyFlags asked) {
    const VkFlags lazyAndProtected = 0x30, amd = 0xc0, tileHeap = 8;
    VkFlags special = (lazyAndProtected & ~asked) | (asked & amd ? 0 : amd);
    uint32_t types = 0;
    for (uint32_t i = 0; i < heaptape.memory.memoryTypeCount; i++) {
        VkMemoryType type = heaptape.memory.memoryTypes[i];
        if (!(type.propertyFlags & special) && !(heaptape.memory.memoryHeaps[type.heapIndex].flags & tileHeap))
            types |= 1u << i;
    }
    return types;
}

/* A resource is the request's if it is of that sort and size. Any other is the allocator's own, such as a buffer that
 * spans a block, and has modest requirements. */
static uint64_t heaptape_create(const VkBufferCreateInfo *buffer, const VkImageCreateInfo *image) {
    const HeaptapeRequest *request = heaptape.request;
    HeaptapeEntry *resource = heaptape_add(heaptape.resources, ++heaptape.lastResource);
    if (request && (buffer ? buffer->size == request->bufferInfo.size : request->imageInfo.sType == image->sType)) {
        resource->needs = request->requirements;
        resource->prefersDedicated = request->prefersDedicated;
        resource->requiresDedicated = request->requiresDedicated;
        resource->call = heaptape.calls;
    } else {
        resource->needs.size = buffer ? buffer->size : (VkDeviceSize)16 * image->extent.width * image->extent.height;
        resource->needs.alignment = 256;
        resource->needs.memoryTypeBits = heaptape_offered(0);
    }
    return resource->id;
}

static void heaptape_needs(uint64_t id, VkMemoryRequirements2 *out) {
    HeaptapeEntry *resource = heaptape_resource(id);
    VkMemoryDedicatedRequirements *dedicated =
        (VkMemoryDedicatedRequirements *)heaptape_chained(out->pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS);
    out->memoryRequirements = resource->needs;
    if (dedicated) {
        dedicated->prefersDedicatedAllocation = resource->prefersDedicated;
        dedicated->requiresDedicatedAllocation = resource->requiresDedicated;
    }
}

/* Heaptape judges where a request's resource is. It does not hear of the allocator's own, which are checked here. */
static VkResult heaptape_bind(uint64_t id, int image, VkDeviceMemory memory, VkDeviceSize offset) {
    HeaptapeEntry *resource = heaptape_resource(id), *block = *heaptape_link(heaptape.blocks, HEAPTAPE_ID(memory));
    const char *sort = image ? "an image" : "a buffer";
    unsigned long long size = resource->needs.size, number = HEAPTAPE_ID(memory);
    int own = resource->call != heaptape.calls;
    if (resource->bound)
        HEAPTAPE_MISUSE("bound-twice", "%s of %llu B is bound a second time, to block %llu [VUID-%s]", sort, size,
                        number, image ? "vkBindImageMemory-image-07460" : "vkBindBufferMemory-buffer-07459");
    else if (block && block->tie && block->tie != id)
        HEAPTAPE_MISUSE("bound-to-dedicated",
                        "%s of %llu B is bound to block %llu, which is dedicated to another resource [VUID-%s]", sort,
                        size, number, image ? "vkBindImageMemory-memory-02628" : "vkBindBufferMemory-memory-01508");
    else if (own && !block)
        HEAPTAPE_MISUSE("bound-to-dead-block", "%s of %llu B is bound to block %llu while that is not live", sort, size,
                        number);
    else if (own && !image && (offset >= block->needs.size || size > block->needs.size - offset))
        HEAPTAPE_MISUSE("bound-outside",
                        "a buffer of %llu B is bound at offset %llu of block %llu, which has %llu B "
                        "[VUID-vkBindBufferMemory-None-10741]",
                        size, (unsigned long long)offset, number, (unsigned long long)block->needs.size);
    resource->bound = 1;
    resource->allocation.memory = memory;
    resource->allocation.offset = offset;
    if (!own) {
        heaptape.bound.memory = memory;
        heaptape.bound.offset = offset;
    }
    return VK_SUCCESS;
}

/* Buffers and images have the same functions. The last arguments are those of heaptape_create, given info. */
#define HEAPTAPE_RESOURCE(Sort, sort, isImage, ...)                                                                    \
    HEAPTAPE_DEFINE(VkResult, Create##Sort)                                                                            \
    (VkDevice device, const Vk##Sort##CreateInfo *info, const VkAllocationCallbacks *host, Vk##Sort *out) {            \
        (void)device, (void)host;                                                                                      \
        *out = HEAPTAPE_HANDLE(Vk##Sort, heaptape_create(__VA_ARGS__));                                                \
        return VK_SUCCESS;                                                                                             \
    }                                                                                                                  \
    HEAPTAPE_DEFINE(void, Destroy##Sort)(VkDevice device, Vk##Sort resource, const VkAllocationCallbacks *host) {      \
        (void)device, (void)host;                                                                                      \
        heaptape_unlink(heaptape_link(heaptape.resources, HEAPTAPE_ID(resource)));                                     \
    }                                                                                                                  \
    HEAPTAPE_DEFINE(void, Get##Sort##MemoryRequirements)                                                               \
    (VkDevice device, Vk##Sort resource, VkMemoryRequirements * out) {                                                 \
        (void)device;                                                                                                  \
        *out = heaptape_resource(HEAPTAPE_ID(resource))->needs;                                                        \
    }                                                                                                                  \
    HEAPTAPE_DEFINE(void, Get##Sort##MemoryRequirements2)                                                              \
    (VkDevice device, const Vk##Sort##MemoryRequirementsInfo2 *info, VkMemoryRequirements2 *out) {                     \
        (void)device;                                                                                                  \
        heaptape_needs(HEAPTAPE_ID(info->sort), out);                                                                  \
    }                                                                                                                  \
    HEAPTAPE_DEFINE(void, GetDevice##Sort##MemoryRequirements)                                                         \
    (VkDevice device, const VkDevice##Sort##MemoryRequirements *query, VkMemoryRequirements2 *out) {                   \
        (void)device;                                                                                                  \
        const Vk##Sort##CreateInfo *info = query->pCreateInfo;                                                         \
        uint64_t twin = heaptape_create(__VA_ARGS__);                                                                  \
        heaptape_needs(twin, out);                                                                                     \
        heaptape_unlink(heaptape_link(heaptape.resources, twin));                                                      \
    }                                                                                                                  \
    HEAPTAPE_DEFINE(VkResult, Bind##Sort##Memory)                                                                      \
    (VkDevice device, Vk##Sort resource, VkDeviceMemory memory, VkDeviceSize offset) {                                 \
        (void)device;                                                                                                  \
        return heaptape_bind(HEAPTAPE_ID(resource), isImage, memory, offset);                                          \
    }                                                                                                                  \
    HEAPTAPE_DEFINE(VkResult, Bind##Sort##Memory2)                                                                     \
    (VkDevice device, uint32_t count, const VkBind##Sort##MemoryInfo *info) {                                          \
        (void)device;                                                                                                  \
        for (; count > 0; count--, info++)                                                                             \
            heaptape_bind(HEAPTAPE_ID(info->sort), isImage, info->memory, info->memoryOffset);                         \
        return VK_SUCCESS;                                                                                             \
    }

HEAPTAPE_RESOURCE(Buffer, buffer, 0, info, NULL)
HEAPTAPE_RESOURCE(Image, image, 1, NULL, info)

/* VMA wants it to be there. Nothing is copied. */
HEAPTAPE_DEFINE(void, CmdCopyBuffer)
(VkCommandBuffer commands, VkBuffer from, VkBuffer to, uint32_t count, const VkBufferCopy *regions) {
    (void)commands, (void)from, (void)to, (void)count, (void)regions;
}

/* What describes the device. It has one queue, can do anything with any format, and has no sparse or external memory.
 */

/* Answers a query for a list. */
static VkResult heaptape_list(const void *items, uint32_t have, size_t size, uint32_t *count, void *out) {
    *count = out && *count < have ? *count : have;
    if (out && items)
        memcpy(out, items, *count * size);
    return *count < have ? VK_INCOMPLETE : VK_SUCCESS;
}

HEAPTAPE_DEFINE_QUERY(VkResult, EnumerateInstanceVersion)(uint32_t *version) {
    *version = heaptape.properties.apiVersion;
    return VK_SUCCESS;
}

HEAPTAPE_DEFINE_QUERY(VkResult, EnumeratePhysicalDevices)(VkInstance instance, uint32_t *count, VkPhysicalDevice *out) {
    VkPhysicalDevice gpus[] = {(VkPhysicalDevice)(void *)instance};
    return heaptape_list(gpus, 1, sizeof gpus, count, out);
}

HEAPTAPE_DEFINE_QUERY(VkResult, EnumerateInstanceLayerProperties)(uint32_t *count, VkLayerProperties *out) {
    return heaptape_list(NULL, 0, 0, count, out);
}

HEAPTAPE_DEFINE_QUERY(VkResult, EnumerateInstanceExtensionProperties)
(const char *layer, uint32_t *count, VkExtensionProperties *out) {
    (void)layer;
    return heaptape_list(NULL, 0, 0, count, out);
}

HEAPTAPE_DEFINE_QUERY(VkResult, EnumerateDeviceExtensionProperties)
(VkPhysicalDevice gpu, const char *layer, uint32_t *count, VkExtensionProperties *out) {
    (void)gpu, (void)layer;
    static const VkExtensionProperties all[] = {{"VK_EXT_memory_budget", 1},
                                                {"VK_KHR_bind_memory2", 1},
                                                {"VK_KHR_buffer_device_address", 1},
                                                {"VK_KHR_dedicated_allocation", 3},
                                                {"VK_KHR_get_memory_requirements2", 1},
                                                {"VK_KHR_maintenance3", 1},
                                                {"VK_KHR_maintenance4", 2}};
    return heaptape_list(all, (uint32_t)(sizeof all / sizeof *all), sizeof *all, count, out);
}

HEAPTAPE_DEFINE_QUERY(void, GetPhysicalDeviceFeatures)(VkPhysicalDevice gpu, VkPhysicalDeviceFeatures *out) {
    (void)gpu;
    memset(out, 0, sizeof *out);
    out->robustBufferAccess = VK_TRUE;
}

/* Clears a structure of features but for its sType and pNext, and turns one on. */
#define HEAPTAPE_FEATURE(Structure, TYPE, feature)                                                                     \
    HEAPTAPE_IN_CHAIN(out->pNext, PhysicalDevice##Structure##Features, PHYSICAL_DEVICE_##TYPE##_FEATURES,              \
                      memset((char *)it + sizeof(VkBaseOutStructure), 0, sizeof *it - sizeof(VkBaseOutStructure));     \
                      it->feature = VK_TRUE)

HEAPTAPE_DEFINE_QUERY(void, GetPhysicalDeviceFeatures2)(VkPhysicalDevice gpu, VkPhysicalDeviceFeatures2 *out) {
    HEAPTAPE_QUERY(GetPhysicalDeviceFeatures)(gpu, &out->features);
    HEAPTAPE_FEATURE(Vulkan11, VULKAN_1_1, protectedMemory);
    HEAPTAPE_FEATURE(ProtectedMemory, PROTECTED_MEMORY, protectedMemory);
    HEAPTAPE_FEATURE(Vulkan12, VULKAN_1_2, bufferDeviceAddress);
    HEAPTAPE_FEATURE(BufferDeviceAddress, BUFFER_DEVICE_ADDRESS, bufferDeviceAddress);
    HEAPTAPE_FEATURE(Vulkan13, VULKAN_1_3, maintenance4);
    HEAPTAPE_FEATURE(Maintenance4, MAINTENANCE_4, maintenance4);
}

HEAPTAPE_DEFINE_QUERY(void, GetPhysicalDeviceQueueFamilyProperties)
(VkPhysicalDevice gpu, uint32_t *count, VkQueueFamilyProperties *out) {
    (void)gpu;
    VkQueueFamilyProperties only = {
        VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, 1, 0, {1, 1, 1}};
    heaptape_list(&only, 1, sizeof only, count, out);
}

HEAPTAPE_DEFINE_QUERY(void, GetPhysicalDeviceQueueFamilyProperties2)
(VkPhysicalDevice gpu, uint32_t *count, VkQueueFamilyProperties2 *out) {
    HEAPTAPE_QUERY(GetPhysicalDeviceQueueFamilyProperties)(gpu, count, out ? &out->queueFamilyProperties : NULL);
}

HEAPTAPE_DEFINE_QUERY(void, GetPhysicalDeviceFormatProperties)
(VkPhysicalDevice gpu, VkFormat format, VkFormatProperties *out) {
    (void)gpu, (void)format;
    const VkFlags ofImages = 0xdf87, ofBuffers = 0x78;
    out->linearTilingFeatures = out->optimalTilingFeatures = ofImages;
    out->bufferFeatures = ofBuffers;
}

HEAPTAPE_DEFINE_QUERY(void, GetPhysicalDeviceFormatProperties2)
(VkPhysicalDevice gpu, VkFormat format, VkFormatProperties2 *out) {
    HEAPTAPE_QUERY(GetPhysicalDeviceFormatProperties)(gpu, format, &out->formatProperties);
}

HEAPTAPE_DEFINE_QUERY(VkResult, GetPhysicalDeviceImageFormatProperties)
(VkPhysicalDevice gpu, VkFormat format, VkImageType type, VkImageTiling tiling, VkImageUsageFlags usage,
 VkImageCreateFlags flags, VkImageFormatProperties *out) {
    (void)gpu, (void)format, (void)type, (void)tiling, (void)usage, (void)flags;
    VkImageFormatProperties any = {{1 << 14, 1 << 14, 1 << 11}, 15, 1 << 11, 0xf, heaptape.largestBlock};
    *out = any;
    return VK_SUCCESS;
}

HEAPTAPE_DEFINE_QUERY(VkResult, GetPhysicalDeviceImageFormatProperties2)
(VkPhysicalDevice gpu, const VkPhysicalDeviceImageFormatInfo2 *info, VkImageFormatProperties2 *out) {
    return HEAPTAPE_QUERY(GetPhysicalDeviceImageFormatProperties)(
        gpu, info->format, info->type, info->tiling, info->usage, info->flags, &out->imageFormatProperties);
}

HEAPTAPE_DEFINE_QUERY(void, GetPhysicalDeviceExternalBufferProperties)
(VkPhysicalDevice gpu, const VkPhysicalDeviceExternalBufferInfo *info, VkExternalBufferProperties *out) {
    (void)gpu, (void)info;
    memset(&out->externalMemoryProperties, 0, sizeof out->externalMemoryProperties);
}

HEAPTAPE_DEFINE_QUERY(void, GetImageSparseMemoryRequirements)
(VkDevice device, VkImage image, uint32_t *count, VkSparseImageMemoryRequirements *out) {
    (void)device, (void)image;
    heaptape_list(NULL, 0, 0, count, out);
}

HEAPTAPE_DEFINE_QUERY(void, GetImageSparseMemoryRequirements2)
(VkDevice device, const VkImageSparseMemoryRequirementsInfo2 *info, uint32_t *count,
 VkSparseImageMemoryRequirements2 *out) {
    (void)device, (void)info;
    heaptape_list(NULL, 0, 0, count, out);
}

/* Every image is one row. */
HEAPTAPE_DEFINE_QUERY(void, GetImageSubresourceLayout)
(VkDevice device, VkImage image, const VkImageSubresource *part, VkSubresourceLayout *out) {
    (void)device, (void)part;
    out->offset = 0;
    out->size = out->rowPitch = out->arrayPitch = out->depthPitch = heaptape_resource(HEAPTAPE_ID(image))->needs.size;
}

HEAPTAPE_DEFINE_QUERY(void, GetDeviceMemoryCommitment)(VkDevice device, VkDeviceMemory memory, VkDeviceSize *out) {
    (void)device, (void)memory;
    *out = 0;
}

/* Each block has a tebibyte of addresses. */
HEAPTAPE_DEFINE_QUERY(VkDeviceAddress, GetBufferDeviceAddress)(VkDevice device, const VkBufferDeviceAddressInfo *info) {
    (void)device;
    const HeaptapeAllocation *place = &heaptape_resource(HEAPTAPE_ID(info->buffer))->allocation;
    return (HEAPTAPE_ID(place->memory) << 40) + place->offset;
}

HEAPTAPE_DEFINE_QUERY(VkResult, DeviceWaitIdle)(VkDevice device) {
    (void)device;
    return VK_SUCCESS;
}

HEAPTAPE_DEFINE_QUERY(void, DestroyDevice)(VkDevice device, const VkAllocationCallbacks *host) {
    (void)device, (void)host;
}

HEAPTAPE_DEFINE_QUERY(void, DestroyInstance)(VkInstance instance, const VkAllocationCallbacks *host) {
    (void)instance, (void)host;
}

static PFN_vkVoidFunction heaptape_function(const char *name);

HEAPTAPE_DEFINE(PFN_vkVoidFunction, GetInstanceProcAddr)(VkInstance instance, const char *name) {
    (void)instance;
    return heaptape_function(name);
}

HEAPTAPE_DEFINE(PFN_vkVoidFunction, GetDeviceProcAddr)(VkDevice device, const char *name) {
    (void)device;
    return heaptape_function(name);
}

static PFN_vkVoidFunction heaptape_function(const char *name) {
#define HEAPTAPE_OFFER_AS(function, address)                                                                           \
    if (!strcmp(name, "vk" #function) || !strcmp(name, "vk" #function "KHR"))                                          \
    return (PFN_vkVoidFunction)(address)
#define HEAPTAPE_OFFER(function) HEAPTAPE_OFFER_AS(function, HEAPTAPE_VK(function))
#define HEAPTAPE_OFFER_QUERY(function) HEAPTAPE_OFFER_AS(function, HEAPTAPE_QUERY(function))
#define HEAPTAPE_OFFER_RESOURCE(Sort)                                                                                  \
    HEAPTAPE_OFFER(Create##Sort);                                                                                      \
    HEAPTAPE_OFFER(Destroy##Sort);                                                                                     \
    HEAPTAPE_OFFER(Get##Sort##MemoryRequirements);                                                                     \
    HEAPTAPE_OFFER(Get##Sort##MemoryRequirements2);                                                                    \
    HEAPTAPE_OFFER(GetDevice##Sort##MemoryRequirements);                                                               \
    HEAPTAPE_OFFER(Bind##Sort##Memory);                                                                                \
    HEAPTAPE_OFFER(Bind##Sort##Memory2)
    HEAPTAPE_OFFER(GetInstanceProcAddr);
    HEAPTAPE_OFFER(GetDeviceProcAddr);
    HEAPTAPE_OFFER(GetPhysicalDeviceProperties);
    HEAPTAPE_OFFER(GetPhysicalDeviceProperties2);
    HEAPTAPE_OFFER(GetPhysicalDeviceMemoryProperties);
    HEAPTAPE_OFFER(GetPhysicalDeviceMemoryProperties2);
    HEAPTAPE_OFFER(AllocateMemory);
    HEAPTAPE_OFFER(FreeMemory);
    HEAPTAPE_OFFER(MapMemory);
    HEAPTAPE_OFFER(UnmapMemory);
    HEAPTAPE_OFFER(FlushMappedMemoryRanges);
    HEAPTAPE_OFFER(InvalidateMappedMemoryRanges);
    HEAPTAPE_OFFER(CmdCopyBuffer);
    HEAPTAPE_OFFER_RESOURCE(Buffer);
    HEAPTAPE_OFFER_RESOURCE(Image);
    HEAPTAPE_OFFER_QUERY(EnumerateInstanceVersion);
    HEAPTAPE_OFFER_QUERY(EnumeratePhysicalDevices);
    HEAPTAPE_OFFER_QUERY(EnumerateInstanceLayerProperties);
    HEAPTAPE_OFFER_QUERY(EnumerateInstanceExtensionProperties);
    HEAPTAPE_OFFER_QUERY(EnumerateDeviceExtensionProperties);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceFeatures);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceFeatures2);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceQueueFamilyProperties);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceQueueFamilyProperties2);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceFormatProperties);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceFormatProperties2);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceImageFormatProperties);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceImageFormatProperties2);
    HEAPTAPE_OFFER_QUERY(GetPhysicalDeviceExternalBufferProperties);
    HEAPTAPE_OFFER_QUERY(GetImageSparseMemoryRequirements);
    HEAPTAPE_OFFER_QUERY(GetImageSparseMemoryRequirements2);
    HEAPTAPE_OFFER_QUERY(GetImageSubresourceLayout);
    HEAPTAPE_OFFER_QUERY(GetDeviceMemoryCommitment);
    HEAPTAPE_OFFER_QUERY(GetBufferDeviceAddress);
    HEAPTAPE_OFFER_QUERY(DeviceWaitIdle);
    HEAPTAPE_OFFER_QUERY(DestroyDevice);
    HEAPTAPE_OFFER_QUERY(DestroyInstance);
    return NULL;
}

/* Heaptape's calls. Each is read to its end before the allocator is called, whose device calls read further lines. */

static void heaptape_start(const HeaptapeAllocator *allocator, const char *header) {
    static const char *const heapFlags[] = {"device-local", "multi-instance", "seu-safe", "tile-memory-qcom", NULL};
    const char *device = heaptape_get(header, "device"), *limits = heaptape_get(device, "limits");
    VkPhysicalDeviceProperties *properties = &heaptape.properties;
    if (heaptape_number(header, "protocol", 0) != 1)
        heaptape_fail("this header is for protocol 1; print it again with 'heaptape header'");
    heaptape.ahead = heaptape_number(header, "ahead", 0) != 0;
    heaptape_text(heaptape_get(device, "name"), properties->deviceName);
    properties->apiVersion = VK_API_VERSION_1_3;
    properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
    properties->limits.bufferImageGranularity = heaptape_number(limits, "bufferImageGranularity", 1);
    properties->limits.nonCoherentAtomSize = heaptape_number(limits, "nonCoherentAtomSize", 1);
    uint64_t count = heaptape_number(limits, "maxMemoryAllocationCount", 4096);
    properties->limits.maxMemoryAllocationCount = count < UINT32_MAX ? (uint32_t)count : UINT32_MAX;
    properties->limits.minMemoryMapAlignment = 64;
    properties->limits.maxUniformBufferRange = 1 << 16;
    properties->limits.maxStorageBufferRange = properties->limits.maxTexelBufferElements = UINT32_MAX;
    properties->limits.maxImageDimension1D = properties->limits.maxImageDimension2D = 1 << 14;
    properties->limits.maxImageDimensionCube = 1 << 14;
    properties->limits.maxImageDimension3D = properties->limits.maxImageArrayLayers = 1 << 11;
    properties->limits.optimalBufferCopyRowPitchAlignment = 1;
    /* A request's alignment already has what these would add. */
    properties->limits.minUniformBufferOffsetAlignment = properties->limits.minStorageBufferOffsetAlignment = 1;
    properties->limits.minTexelBufferOffsetAlignment = properties->limits.optimalBufferCopyOffsetAlignment = 1;
    heaptape.largestBlock = heaptape_number(limits, "maxMemoryAllocationSize", (uint64_t)1 << 50);
    for (const char *at = heaptape_first(heaptape_get(device, "heaps")); at; at = heaptape_next(at)) {
        VkMemoryHeap *heap = &heaptape.memory.memoryHeaps[heaptape.memory.memoryHeapCount++];
        heap->size = heaptape_number(at, "size", 0);
        heap->flags = heaptape_flags(heaptape_get(at, "flags"), heapFlags);
        if (!(heap->flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT))
            properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
    }
    for (const char *at = heaptape_first(heaptape_get(device, "types")); at; at = heaptape_next(at)) {
        VkMemoryType *type = &heaptape.memory.memoryTypes[heaptape.memory.memoryTypeCount++];
        type->heapIndex = (uint32_t)heaptape_number(at, "heap", 0);
        type->propertyFlags = heaptape_memory_flags(at, "flags");
    }
    HeaptapeVulkan vulkan = {(VkInstance)(void *)&heaptape, (VkPhysicalDevice)(void *)&heaptape,
                             (VkDevice)(void *)&heaptape, HEAPTAPE_VK(GetInstanceProcAddr),
                             HEAPTAPE_VK(GetDeviceProcAddr)};
    heaptape.calls = 1;
    if (allocator->start)
        allocator->start(&vulkan);
    char version[128] = "";
    for (size_t i = 0; allocator->version && allocator->version[i] && i < sizeof version - 1; i++) {
        char c = allocator->version[i];
        version[i] = (char)(c < ' ' || c > '~' || c == '"' || c == '\\' ? '?' : c);
    }
    char lacks[96];
    snprintf(lacks, sizeof lacks, "%s%s%s%s%s%s%s", allocator->select ? "" : ",\"select\"",
             allocator->map ? "" : ",\"map\"", allocator->unmap ? "" : ",\"unmap\"",
             allocator->flush ? "" : ",\"flush\"", allocator->invalidate ? "" : ",\"invalidate\"",
             allocator->release ? "" : ",\"release\"", allocator->frame ? "" : ",\"frame\"");
    heaptape_say("{\"op\":\"done\",\"version\":\"%s\",\"ties\":true,\"ahead\":true,\"lacks\":[%s]}", version,
                 lacks + (*lacks != 0));
}

/* The best of some memory types for a request, or UINT32_MAX. */
static uint32_t heaptape_best_type(const HeaptapeRequest *request, uint32_t types) {
    unsigned least = 64;
    uint32_t best = UINT32_MAX;
    for (uint32_t i = 0; i < heaptape.memory.memoryTypeCount; i++) {
        VkFlags has = heaptape.memory.memoryTypes[i].propertyFlags;
        unsigned misfits = 0;
        for (VkFlags bits = (request->preferred & ~has) | (request->unwanted & has); bits; bits &= bits - 1)
            misfits++;
        if ((types >> i & 1) && !(request->required & ~has) && misfits < least) {
            best = i;
            least = misfits;
        }
    }
    return best;
}

/* Describes the resource, from the trace's create-info if it has one. */
static void heaptape_describe(const char *call, HeaptapeRequest *request) {
    const char *buffer = heaptape_get(call, "buffer"), *image = heaptape_get(call, "image");
    const VkFlags transfer = 2;
    if (request->kind == HEAPTAPE_BUFFER) {
        VkBufferCreateInfo *info = &request->bufferInfo;
        info->sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO;
        info->size = heaptape_number(buffer, "size", request->requirements.size);
        info->flags = (VkFlags)heaptape_number(buffer, "flags", 0);
        info->usage = (VkFlags)heaptape_number(call, "usage", transfer);
        request->buffer = HEAPTAPE_HANDLE(VkBuffer, heaptape_create(info, NULL));
    } else if (request->kind != HEAPTAPE_UNKNOWN) {
        VkImageCreateInfo *info = &request->imageInfo;
        info->sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO;
        info->flags = (VkFlags)heaptape_number(image, "flags", 0);
        info->imageType = (VkImageType)heaptape_number(image, "type", VK_IMAGE_TYPE_2D);
        info->format = (VkFormat)heaptape_number(image, "format", VK_FORMAT_R8G8B8A8_UNORM);
        info->extent.width = (uint32_t)heaptape_number(image, "width", 1);
        info->extent.height = (uint32_t)heaptape_number(image, "height", 1);
        info->extent.depth = (uint32_t)heaptape_number(image, "depth", 1);
        info->mipLevels = (uint32_t)heaptape_number(image, "mipLevels", 1);
        info->arrayLayers = (uint32_t)heaptape_number(image, "arrayLayers", 1);
        info->samples = (VkSampleCountFlagBits)heaptape_number(image, "samples", 1);
        info->tiling = request->kind == HEAPTAPE_LINEAR_IMAGE ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL;
        info->usage = (VkFlags)heaptape_number(call, "usage", transfer);
        request->image = HEAPTAPE_HANDLE(VkImage, heaptape_create(NULL, info));
    }
}

static void heaptape_read_request(const char *call, HeaptapeRequest *request) {
    static const char *const kinds[] = {"buffer", "linear-image", "optimal-image", NULL};
    const char *access = heaptape_get(call, "hostAccess");
    memset(request, 0, sizeof *request);
    request->kind = (HeaptapeKind)heaptape_which(heaptape_get(call, "kind"), kinds);
    if (access)
        request->hostAccess = heaptape_is(access, "random") ? HEAPTAPE_RANDOM : HEAPTAPE_SEQUENTIAL_WRITE;
    request->required = heaptape_memory_flags(call, "required") | (access ? VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT : 0);
    request->preferred = heaptape_memory_flags(call, "preferred");
    request->unwanted = heaptape_memory_flags(call, "unwanted");
    request->requirements.size = heaptape_number(call, "size", 1);
    request->requirements.alignment = heaptape_number(call, "alignment", 1);
    uint32_t types = (uint32_t)heaptape_number(call, "typeBits", UINT32_MAX);
    uint32_t offered = types & heaptape_offered(request->required | request->preferred);
    request->requirements.memoryTypeBits = offered ? offered : types;
    request->prefersDedicated = heaptape_get(call, "dedicated") != NULL;
    request->requiresDedicated = heaptape_is(heaptape_get(call, "dedicated"), "required") ? VK_TRUE : VK_FALSE;
    request->upper = heaptape_number(call, "upper", 0) ? VK_TRUE : VK_FALSE;
    heaptape_text(heaptape_get(call, "name"), request->name);
    heaptape_text(heaptape_get(call, "tag"), request->tag);
    request->suitableType = heaptape_best_type(request, request->requirements.memoryTypeBits);
}

/* Serves an allocate, or a select if the id is 0. */
static void heaptape_place(const HeaptapeAllocator *allocator, const char *call, uint64_t id) {
    HeaptapeRequest request;
    uint32_t type = 0;
    heaptape_read_request(call, &request);
    heaptape.request = &request;
    heaptape.bound.memory = VK_NULL_HANDLE;
    heaptape_describe(call, &request);
    HeaptapeAllocation *placed = &heaptape_add(heaptape.allocations, id)->allocation;
    VkResult result = id ? allocator->allocate(&request, placed) : allocator->select(&request, &type);
    heaptape.request = NULL;
    heaptape_unlink(heaptape_link(heaptape.resources, HEAPTAPE_ID(request.buffer) | HEAPTAPE_ID(request.image)));
    if (result != VK_SUCCESS) {
        int full = result == VK_ERROR_OUT_OF_DEVICE_MEMORY || result == VK_ERROR_OUT_OF_HOST_MEMORY;
        heaptape_decline("failed", full                                     ? "\"heap-full\""
                                   : result == VK_ERROR_TOO_MANY_OBJECTS    ? "\"count-limit\""
                                   : result == VK_ERROR_OUT_OF_POOL_MEMORY  ? "\"pool-full\""
                                   : result == VK_ERROR_FEATURE_NOT_PRESENT ? "\"no-such-type\""
                                                                            : "\"unsupported\"");
    } else if (id) {
        if (heaptape.bound.memory) {
            placed->memory = heaptape.bound.memory;
            placed->offset = heaptape.bound.offset;
        }
        heaptape_say("{\"op\":\"done\",\"block\":%llu,\"offset\":%llu,\"granted\":%llu}",
                     (unsigned long long)HEAPTAPE_ID(placed->memory), (unsigned long long)placed->offset,
                     (unsigned long long)(placed->size ? placed->size : request.requirements.size));
        return;
    } else {
        heaptape_say("{\"op\":\"done\",\"type\":%u}", type);
    }
    heaptape_unlink(heaptape_link(heaptape.allocations, id));
}

static void heaptape_map(const HeaptapeAllocator *allocator, HeaptapeAllocation *allocation, VkDeviceSize offset) {
    void *start = NULL;
    VkResult result = allocator->map(allocation, &start);
    HeaptapeEntry *block = *heaptape_link(heaptape.blocks, HEAPTAPE_ID(allocation->memory));
    uint64_t inBlock = (uint64_t)(uintptr_t)start - (uintptr_t)(block ? block->bytes : NULL) + offset;
    if (result != VK_SUCCESS)
        heaptape_decline("failed", "true");
    else
        heaptape_say("{\"op\":\"done\",\"offset\":%lld}", (long long)inBlock);
}

/* Serves a call whose answer is a bare done, and says whether the allocator has a function for it. */
static int heaptape_act(const HeaptapeAllocator *allocator, const char *call, HeaptapeEntry *target) {
    const char *op = heaptape_get(call, "op");
    VkDeviceSize offset = heaptape_number(call, "offset", 0), size = heaptape_number(call, "size", 0);
    if (target && heaptape_is(op, "destroy")) {
        allocator->destroy(&target->allocation);
        heaptape_unlink(heaptape_link(heaptape.allocations, target->id));
    } else if (target && heaptape_is(op, "unmap") && allocator->unmap) {
        allocator->unmap(&target->allocation);
    } else if (target && heaptape_is(op, "flush") && allocator->flush) {
        allocator->flush(&target->allocation, offset, size);
    } else if (target && heaptape_is(op, "invalidate") && allocator->invalidate) {
        allocator->invalidate(&target->allocation, offset, size);
    } else if (heaptape_is(op, "frame") && allocator->frame) {
        allocator->frame();
    } else if (heaptape_is(op, "release") && allocator->release) {
        allocator->release();
        for (size_t i = 0; i < HEAPTAPE_BUCKETS; i++)
            while (heaptape.allocations[i])
                heaptape_unlink(&heaptape.allocations[i]);
    } else {
        return 0;
    }
    return 1;
}

HEAPTAPE_API int heaptape_serve(const HeaptapeAllocator *allocator) {
    heaptape_open();
    if (!allocator->allocate || !allocator->destroy)
        heaptape_fail("heaptape_serve needs allocate and destroy");
    heaptape_start(allocator, heaptape_next_call());
    for (;;) {
        const char *call = heaptape_index(heaptape_next_call()), *op = heaptape_get(call, "op");
        uint64_t id = heaptape_number(call, "id", 0);
        HeaptapeEntry *target = *heaptape_link(heaptape.allocations, id);
        heaptape.calls++;
        if (heaptape_is(op, "shutdown"))
            break;
        if (heaptape_is(op, "allocate") || (heaptape_is(op, "select") && allocator->select))
            heaptape_place(allocator, call, id);
        else if (target && heaptape_is(op, "map") && allocator->map)
            heaptape_map(allocator, &target->allocation, heaptape_number(call, "offset", 0));
        else if (heaptape_act(allocator, call, target))
            heaptape_say("{\"op\":\"done\"}");
        else
            heaptape_decline("unsupported", "true");
    }
    if (allocator->shutdown)
        allocator->shutdown();
    heaptape_say("{\"op\":\"done\"}");
    return 0;
}

/* The allocator around two range functions. A request that is large, or requires it, has a block to itself. */

typedef struct HeaptapeChunk {
    HeaptapeBlock block;
    struct HeaptapeChunk *next;
    VkDeviceMemory memory; /* Null while it is empty. */
    uint32_t type, live;
    int shared;
    char *bytes;
} HeaptapeChunk;

typedef struct HeaptapePiece {
    HeaptapeRange range;
    HeaptapeChunk *chunk;
} HeaptapePiece;

static struct {
    HeaptapeAllocateRange allocate;
    HeaptapeFreeRange free_range;
    HeaptapeChunk *shared[VK_MAX_MEMORY_TYPES];
    uint32_t blocks;
} heaptape_ranges;

static VkDeviceSize heaptape_round_up(VkDeviceSize size, VkDeviceSize unit) { return (size + unit - 1) / unit * unit; }

static int heaptape_needs_flush(uint32_t type) {
    VkFlags flags = heaptape.memory.memoryTypes[type].propertyFlags;
    return (flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !(flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

static VkResult heaptape_back(HeaptapeChunk *chunk, const HeaptapeRequest *owner) {
    VkMemoryDedicatedAllocateInfo tie = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, NULL, owner->image,
                                         owner->buffer};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chunk->shared ? NULL : &tie, chunk->block.size,
                                 chunk->type};
    if (heaptape_ranges.blocks == heaptape.properties.limits.maxMemoryAllocationCount)
        return VK_ERROR_TOO_MANY_OBJECTS;
    if (info.allocationSize > heaptape.memory.memoryHeaps[heaptape.memory.memoryTypes[chunk->type].heapIndex].size)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    VkResult result = HEAPTAPE_VK(AllocateMemory)(NULL, &info, NULL, &chunk->memory);
    heaptape_ranges.blocks += result == VK_SUCCESS;
    return result;
}

static void heaptape_unback(HeaptapeChunk *chunk) {
    heaptape_ranges.blocks -= chunk->memory != VK_NULL_HANDLE;
    HEAPTAPE_VK(FreeMemory)(NULL, chunk->memory, NULL);
    chunk->memory = VK_NULL_HANDLE;
    chunk->bytes = NULL;
    if (!chunk->shared)
        free(chunk);
}

static HeaptapeChunk *heaptape_chunk(uint32_t type, VkDeviceSize size, int shared) {
    HeaptapeChunk *chunk = (HeaptapeChunk *)heaptape_present(calloc(1, sizeof *chunk));
    chunk->block.size = size;
    chunk->type = type;
    chunk->shared = shared;
    return chunk;
}

/* The functions know no kinds, so what is not linear takes whole pages. */
static VkResult heaptape_place_piece(const HeaptapeRequest *request, uint32_t type, HeaptapePiece *piece) {
    VkDeviceSize unit = heaptape_needs_flush(type) ? heaptape.properties.limits.nonCoherentAtomSize : 1;
    VkDeviceSize page = heaptape.properties.limits.bufferImageGranularity;
    VkDeviceSize blockSize = 64 << 20,
                 heap = heaptape.memory.memoryHeaps[heaptape.memory.memoryTypes[type].heapIndex].size;
    while (blockSize > heap / 8 && blockSize > 1)
        blockSize /= 2;
    if (request->kind != HEAPTAPE_BUFFER && request->kind != HEAPTAPE_LINEAR_IMAGE && page > unit)
        unit = page;
    HeaptapeRange wanted = {heaptape_round_up(request->requirements.size, unit),
                            request->requirements.alignment > unit ? request->requirements.alignment : unit, 0, 0};
    int shared = !request->requiresDedicated && wanted.size <= blockSize / 2 && wanted.alignment <= blockSize / 4;
    HeaptapeChunk **link = &heaptape_ranges.shared[type], *empty = NULL;
    for (; shared && *link; link = &(*link)->next) {
        piece->range = wanted;
        piece->chunk = *link;
        if ((*link)->memory && heaptape_ranges.allocate(&(*link)->block, &piece->range))
            return VK_SUCCESS;
        empty = empty || (*link)->memory ? empty : *link;
    }
    if (shared && !empty)
        empty = *link = heaptape_chunk(type, blockSize, 1);
    piece->range = wanted;
    piece->range.size = shared ? wanted.size : request->requirements.size;
    piece->chunk = shared ? empty : heaptape_chunk(type, piece->range.size, 0);
    VkResult result = heaptape_back(piece->chunk, request);
    /* An empty block with no room for half its size has lost some, and stress calls that a groundless refusal. */
    if (result == VK_SUCCESS && shared && !heaptape_ranges.allocate(&piece->chunk->block, &piece->range))
        result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (result != VK_SUCCESS)
        heaptape_unback(piece->chunk);
    return result;
}

static VkResult heaptape_allocate_piece(const HeaptapeRequest *request, HeaptapeAllocation *out) {
    HeaptapePiece piece;
    VkResult result = VK_ERROR_FEATURE_NOT_PRESENT;
    uint32_t types = request->requirements.memoryTypeBits;
    for (uint32_t type = request->suitableType; type != UINT32_MAX; type = heaptape_best_type(request, types)) {
        result = heaptape_place_piece(request, type, &piece);
        if (result == VK_SUCCESS) {
            piece.chunk->live++;
            out->memory = piece.chunk->memory;
            out->offset = piece.range.offset;
            out->size = piece.range.size;
            out->user = memcpy(heaptape_present(malloc(sizeof piece)), &piece, sizeof piece);
            break;
        }
        types &= ~(1u << type);
    }
    return result;
}

static void heaptape_destroy_piece(HeaptapeAllocation *allocation) {
    HeaptapePiece *piece = (HeaptapePiece *)allocation->user;
    if (piece->chunk->shared)
        heaptape_ranges.free_range(&piece->chunk->block, &piece->range);
    if (--piece->chunk->live == 0)
        heaptape_unback(piece->chunk);
    free(piece);
}

/* A block stays mapped until it is freed. */
static VkResult heaptape_map_piece(HeaptapeAllocation *allocation, void **start) {
    HeaptapeChunk *chunk = ((HeaptapePiece *)allocation->user)->chunk;
    void *bytes = chunk->bytes;
    VkResult result = bytes ? VK_SUCCESS : HEAPTAPE_VK(MapMemory)(NULL, chunk->memory, 0, VK_WHOLE_SIZE, 0, &bytes);
    chunk->bytes = (char *)bytes;
    *start = bytes ? chunk->bytes + allocation->offset : NULL;
    return result;
}

static void heaptape_unmap_piece(HeaptapeAllocation *allocation) { (void)allocation; }

/* It takes the whole block, which is right wherever the functions have put the piece. */
static void heaptape_sync_piece(const char *op, const HeaptapeAllocation *allocation) {
    VkMappedMemoryRange all = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, allocation->memory, 0, VK_WHOLE_SIZE};
    if (heaptape_needs_flush(((HeaptapePiece *)allocation->user)->chunk->type))
        heaptape_sync(op, 1, &all);
}

static void heaptape_flush_piece(HeaptapeAllocation *allocation, VkDeviceSize offset, VkDeviceSize size) {
    (void)offset, (void)size;
    heaptape_sync_piece("flush", allocation);
}

static void heaptape_invalidate_piece(HeaptapeAllocation *allocation, VkDeviceSize offset, VkDeviceSize size) {
    (void)offset, (void)size;
    heaptape_sync_piece("invalidate", allocation);
}

HEAPTAPE_API int heaptape_serve_ranges(HeaptapeAllocateRange allocate, HeaptapeFreeRange free_range) {
    static HeaptapeAllocator around;
    heaptape_ranges.allocate = allocate;
    heaptape_ranges.free_range = free_range;
    around.allocate = heaptape_allocate_piece;
    around.destroy = heaptape_destroy_piece;
    around.map = heaptape_map_piece;
    around.unmap = heaptape_unmap_piece;
    around.flush = heaptape_flush_piece;
    around.invalidate = heaptape_invalidate_piece;
    return heaptape_serve(&around);
}

#endif

#ifdef __cplusplus
}
#endif

#endif
