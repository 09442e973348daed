/* The layer's output. docs/reference/layer-records.md has the format. */
#ifndef HEAPTAPE_STREAM_H
#define HEAPTAPE_STREAM_H

#include <stdint.h>

enum { STREAM_MAX_NUMBERS = 160 };

enum Op {
    PROCESS,
    DEVICE,
    DEVICE_DESTROY,
    ALLOCATE,
    FREE,
    MAP,
    UNMAP,
    SYNC,
    BUFFER,
    IMAGE,
    DESTROY,
    BIND,
    NAME,
    PRESENT,
    LABEL,
    OTHER_BIND,
    FRAME_END,
    SWAPCHAIN,
    SWAPCHAIN_DESTROY,
    HEAP_USAGE,
    MODULE
};

/* Begins this process's recording, if it has not begun. */
void stream_start(void);

/* Adds a record from any thread. It is in the file when this returns, with the time that it gave it. Text may be null.
 */
uint64_t stream_put(enum Op op, uint64_t device, const uint64_t *numbers, unsigned count, const char *text);

/* The same with no text, and with the caller's stack after at most 16 numbers if call sites are on. */
uint64_t stream_put_with_site(enum Op op, uint64_t device, const uint64_t *numbers, unsigned count);

#endif
