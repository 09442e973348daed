/* All that the layer needs of the operating system and the compiler. Paths and other text are UTF-8. */
#ifndef HEAPTAPE_SYSTEM_H
#define HEAPTAPE_SYSTEM_H

#include <stddef.h>
#include <stdint.h>

#ifdef _MSC_VER
#include "msvc.h"
#else
#define THREAD_LOCAL __thread
#define LOAD(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
#define STORE(place, value) __atomic_store_n(place, value, __ATOMIC_RELEASE)
#define FETCH_ADD(place, value) __atomic_fetch_add(place, value, __ATOMIC_ACQ_REL)
#define REPLACE(place, expected, value) __sync_bool_compare_and_swap(place, expected, value)

/* Keeps the compiler from moving a later store in front of an earlier one. */
#define IN_ORDER() __atomic_signal_fence(__ATOMIC_SEQ_CST)

/* Aligned, as atomic access needs even in a 32-bit program. */
typedef uint64_t __attribute__((aligned(8))) Counter;

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif
#endif

enum { SYSTEM_MAX_PATH = 4096 };

/* A file, told from any other that may later have its name. */
typedef struct File {
    char path[SYSTEM_MAX_PATH];
    uint64_t volume, serial;
} File;

typedef struct Process {
    uint64_t id, pidNamespace, isJvm;
    const char *name;
} Process;

/* A loaded program or library. */
typedef struct Module {
    uint64_t start, end, bias;
    const char *path;
    const unsigned char *first; /* Its file's first bytes, as they were loaded. */
    size_t firstCount;
} Module;

uint64_t system_nanos(void);

/* Keeps the layer loaded from now on, and has a function called in each forked child. */
Process system_start(void (*inChild)(void));

/*
 * The layer's one lock, which is taken once for each segment. Its holder takes no signal and cannot be cancelled, so it
 * always lets go. Unlocking restores errno. All that follows, up to system_unmap, needs it held.
 */
void system_lock(void);
void system_unlock(void);

/* An environment variable in UTF-8, or null. It lasts until three more have been asked for. */
const char *system_variable(const char *name);

/* Creates the first file of NAME, NAME.2 and so on that is not there. These two return null, or what went wrong. */
const char *system_create(const char *name, File *file);

/*
 * Maps bytes of a file, or of one whose name is the file's with an ending, which it creates. The disk has room for the
 * first *room of them, which are all unless it fails. No descriptor stays open.
 */
const char *system_map(const File *file, const char *ending, uint64_t offset, size_t size, void **bytes, size_t *room);

/* Whether another process holds a lock on a file. */
int system_is_locked(const char *path);

/* Writes to standard error, if that is still what it was at the start and can take it. */
void system_say(const char *text);

void system_unmap(void *bytes, size_t size);

/* The calling thread's return addresses, innermost first, and how many they are. */
unsigned system_stack(uint64_t *addresses, unsigned most);

/* Tells of each loaded program and library, if they have changed since it last did. */
void system_modules(void (*each)(const Module *));

/* Has it tell of them again. */
void system_forget_modules(void);

#endif
