/* system.h's macros for Microsoft's compiler on x86 and x64, from Visual Studio 2022 17.9 on. */
#ifndef HEAPTAPE_MSVC_H
#define HEAPTAPE_MSVC_H

#include <stddef.h>
#include <stdint.h>

/* Of intrin.h, which brings thousands more. */
long _InterlockedCompareExchange(volatile long *place, long value, long expected);
long long _InterlockedCompareExchange64(volatile long long *place, long long value, long long expected);
void _ReadWriteBarrier(void);
#pragma intrinsic(_InterlockedCompareExchange, _InterlockedCompareExchange64, _ReadWriteBarrier)

#define THREAD_LOCAL __declspec(thread)
#define IN_ORDER() _ReadWriteBarrier()

typedef __declspec(align(8)) uint64_t Counter;

/* Vulkan's header has declared the function already, so only the linker can export it. */
#define EXPORTED
#ifdef _WIN64
#pragma comment(linker, "/export:vkNegotiateLoaderLayerInterfaceVersion")
#else
#pragma comment(linker, "/export:vkNegotiateLoaderLayerInterfaceVersion=_vkNegotiateLoaderLayerInterfaceVersion@4")
#endif

/* A place has four bytes or eight. This gives what it held. */
static __inline uint64_t msvc_exchange_if(volatile void *place, size_t size, uint64_t expected, uint64_t value) {
    return size == 8 ? (uint64_t)_InterlockedCompareExchange64(place, (long long)value, (long long)expected)
                     : (uint32_t)_InterlockedCompareExchange(place, (long)value, (long)expected);
}

/* On these processors a plain load of up to a word acquires. */
static __inline uint64_t msvc_load(volatile void *place, size_t size) {
    uint64_t value = size > sizeof(size_t) ? msvc_exchange_if(place, size, 0, 0)
                     : size == 8           ? *(volatile uint64_t *)place
                                           : *(volatile uint32_t *)place;
    IN_ORDER();
    return value;
}

/* Stores a value, or adds it, and gives what the place held. */
static __inline uint64_t msvc_update(volatile void *place, size_t size, uint64_t value, int adds) {
    uint64_t old;
    do
        old = msvc_load(place, size);
    while (msvc_exchange_if(place, size, old, adds ? old + value : value) != old);
    return old;
}

/* A pointer of four bytes would be widened with its sign. */
#define MSVC_BITS(value) (sizeof(value) == 4 ? (uint64_t)(uint32_t)(uint64_t)(value) : (uint64_t)(value))

#define LOAD(place) ((__typeof__(*(place)))msvc_load((void *)(place), sizeof *(place)))
#define STORE(place, value) ((void)msvc_update((void *)(place), sizeof *(place), MSVC_BITS(value), 0))
#define FETCH_ADD(place, value) msvc_update((void *)(place), sizeof *(place), value, 1)
#define REPLACE(place, expected, value)                                                                                \
    (msvc_exchange_if((void *)(place), sizeof *(place), MSVC_BITS(expected), MSVC_BITS(value)) == MSVC_BITS(expected))

#endif
