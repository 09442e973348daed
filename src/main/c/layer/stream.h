/* The layer's output. It is all of the layer that depends on the system. docs/layer.md has the format. */
#ifndef HEAPTAPE_STREAM_H
#define HEAPTAPE_STREAM_H

#include <stdint.h>

enum { STREAM_MAX_NUMBERS = 160 };

/* Begins this process's recording, if it has not begun. */
void stream_start(void);

/* Adds a record from any thread, and never waits for the reader. The text may be null. */
void stream_put(unsigned op, uint64_t device, const uint64_t *numbers, unsigned count, const char *text);

/* A lock for the layer's own tables, which a fork leaves unlocked in the child. */
void tables_lock(void);
void tables_unlock(void);

#endif
