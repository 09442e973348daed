/*
 * Appends records to a mapped file, a segment at a time, so that the system has each as soon as it is written. There is
 * no thread, no open descriptor and nothing to do at exit.
 *
 * A writer claims its bytes by adding to the stream's end, and holds no lock while it fills them. So a thread that is
 * killed there, or whose signal handler never returns, holds up no other.
 */
#include "stream.h"
#include "system.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SEGMENT = 1 << 18,
    /* A record is all in the segment that it starts in, so each is mapped with room for the largest beyond it. */
    MAPPED = SEGMENT + (1 << 13),
    /* More are mapped at once only if a thread stalls within a record while the others write 256 MiB. */
    SLOTS = 1024,
    MAX_TEXT = 4096,
    MAX_FRAMES = 48,
    HASHED = 1024
};

#define FINISHED 0x80000000U

typedef struct Head {
    char magic[8];
    Counter end, stop, process, pidNamespace, forked;
    char cause[80];
} Head;

/* A mapped segment, which is unmapped by whoever fills its last byte. */
typedef struct Slot {
    Counter number; /* From 1, or 0 if the slot is free. */
    Counter filled;
    unsigned char *bytes;
    size_t room;
    const char *lack; /* Why it has no more room. */
} Slot;

static Head *head, *ofParent;
static Slot slots[SLOTS];
static File file;
static char recorder[SYSTEM_MAX_PATH]; /* The file that a recorder which follows the stream keeps locked, or empty. */
static int started, callSites;
static uint64_t began;
static Counter threads;
static THREAD_LOCAL uint64_t thread;

/* With the lock held. */
static void complain(const char *place, const char *why) {
    static char line[SYSTEM_MAX_PATH + 256];
    snprintf(line, sizeof line, "heaptape: recording has stopped, and the program goes on: %s: %s\n", place, why);
    system_say(line);
}

/* Ends the stream before a position. */
static void stop_at(uint64_t position, const char *why) {
    system_lock();
    uint64_t before = LOAD(&head->stop);
    if (!before) {
        snprintf(head->cause, sizeof head->cause, "%s", why);
        complain(recorder[0] ? "heaptape record" : file.path, why);
    }
    if (!before || position < before)
        STORE(&head->stop, position);
    system_unlock();
}

/* For a recorder each segment is a file, which it deletes when it has read it. Otherwise they make up one file. */
static void map_segment(Slot *slot, uint64_t index) {
    char ending[32] = "";
    void *bytes = NULL;
    if (recorder[0] && index > 0)
        snprintf(ending, sizeof ending, "-%llu", (unsigned long long)index);
    slot->room = 0;
    slot->lack = recorder[0] && !system_is_locked(recorder)
                     ? "the recorder has ended"
                     : system_map(&file, ending, recorder[0] ? 0 : index * SEGMENT, MAPPED, &bytes, &slot->room);
    slot->bytes = bytes;
    STORE(&slot->number, index + 1);
}

/* The segment in which a writer has bytes to fill, or null if its slot is not to be had. */
static Slot *segment(uint64_t index) {
    Slot *slot = &slots[index % SLOTS];
    if (LOAD(&slot->number) != index + 1) {
        system_lock();
        if (!LOAD(&slot->number))
            map_segment(slot, index);
        system_unlock();
    }
    return LOAD(&slot->number) == index + 1 ? slot : NULL;
}

static void fill(Slot *slot, uint64_t count) {
    if (FETCH_ADD(&slot->filled, count) + count == SEGMENT) {
        system_unmap(slot->bytes, MAPPED);
        STORE(&slot->filled, 0);
        STORE(&slot->number, 0);
    }
}

static unsigned char *put_number(unsigned char *at, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        *at++ = (unsigned char)(number | 0x80);
    *at = (unsigned char)number;
    return at + 1;
}
uint64_t stream_put(enum Op op, uint64_t device, const uint64_t *numbers, unsigned count, const char *text) {
    Head *own = LOAD(&head);
    if (!own && ofParent)
        STORE(&ofParent->forked, 1);
    if (!own || LOAD(&own->stop))
        return 0;
    uint64_t now = system_nanos();
    size_t characters = text ? strlen(text) : 0;
    characters = characters < MAX_TEXT ? characters : MAX_TEXT;
    thread = thread ? thread : FETCH_ADD(&threads, 1) + 1;
    unsigned char body[(STREAM_MAX_NUMBERS + 7) * 10], *at = put_number(put_number(body, op), device);
    at = put_number(put_number(put_number(at, thread), (now - began) / 1000), count);
    for (unsigned i = 0; i < count; i++)
        at = put_number(at, numbers[i]);
    size_t length = (size_t)(put_number(at, characters) - body);
    uint32_t size = (uint32_t)(4 + length + characters + 3) & ~3U;

    uint64_t position = FETCH_ADD(&own->end, size), offset = position % SEGMENT;
    uint64_t beyond = offset + size > SEGMENT ? offset + size - SEGMENT : 0;
    Slot *slot = segment(position / SEGMENT), *next = slot && beyond ? segment(position / SEGMENT + 1) : slot;
    if (!next || offset + size > slot->room) {
        stop_at(position, next ? slot->lack : "a thread has stalled within a call");
        return 0;
    }
    /* A reader goes by the first word that is not 0, so the size must be there before any of the rest. */
    uint32_t *word = (void *)(slot->bytes + offset);
    STORE(word, size);
    IN_ORDER();
    memcpy(word + 1, body, length);
    if (characters)
        memcpy((char *)(word + 1) + length, text, characters);
    STORE(word, size | FINISHED);
    if (beyond)
        fill(next, beyond);
    fill(slot, size - beyond);
    return now;
}

/* A file's first bytes hold its layout and its build id, so their hash tells it from a later one of the same name. */
static void put_module(const Module *module) {
    uint64_t count = module->firstCount < HASHED ? module->firstCount : HASHED, hash = 0;
    for (uint64_t i = 0; i < count; i++)
        hash = hash * 257 + module->first[i];
    const uint64_t numbers[] = {module->start, module->end, module->bias, count, hash};
    stream_put(MODULE, 0, numbers, 5, module->path);
}

uint64_t stream_put_with_site(enum Op op, uint64_t device, const uint64_t *numbers, unsigned count) {
    if (!callSites)
        return stream_put(op, device, numbers, count, NULL);
    uint64_t all[16 + MAX_FRAMES];
    memcpy(all, numbers, count * sizeof *numbers);
    system_modules(put_module);
    return stream_put(op, device, all, count + system_stack(all + count, MAX_FRAMES), NULL);
}

/* A child's own recording begins with its own first device. */
static void in_child(void) {
    ofParent = head ? head : ofParent;
    head = NULL;
    started = 0;
    for (Slot *slot = slots; slot < slots + SLOTS; slot++)
        if (slot->number)
            *slot = (Slot){0};
    system_forget_modules();
}

/* Creates the file and maps its head, or else says what went wrong. */
static const char *begin(const char *name, const Process *process) {
    void *bytes = NULL;
    size_t room = 0;
    const char *problem = system_create(name, &file);
    problem = problem ? problem : system_map(&file, "", 0, sizeof(Head), &bytes, &room);
    if (problem || !bytes)
        return problem;
    Head *made = bytes;
    made->end = slots[0].filled = sizeof(Head);
    made->process = process->id;
    made->pidNamespace = process->pidNamespace;
    IN_ORDER();
    memcpy(made->magic, "HTLAYER2", sizeof made->magic);
    began = system_nanos();
    STORE(&head, made);
    return NULL;
}

/* A recorder offers two folders, since a sandbox may hide one or forbid writing there. */
static void begin_for_recorder(const char *first, const char *second, const Process *process) {
    static char name[SYSTEM_MAX_PATH + 32];
    const char *problem = NULL;
    for (const char *folder = first; folder && !head; folder = folder == first ? second : NULL) {
        snprintf(recorder, sizeof recorder, "%s/recorder", folder);
        snprintf(name, sizeof name, "%s/%llu", folder, (unsigned long long)process->id);
        const char *here = begin(name, process);
        problem = problem ? problem : here;
    }
    if (!head) {
        snprintf(name, sizeof name, "the recorder has ended, or a sandbox keeps the program from writing in %s", first);
        complain(name, problem);
    }
}

/* A name may be a file URI, which no shell splits into words. */
static void begin_alone(const char *name, const Process *process) {
    static char path[SYSTEM_MAX_PATH + 1];
    int isUri = strncmp(name, "file://", 7) == 0;
    char *to = path;
    for (const char *from = isUri ? name + 7 : name; *from && to < path + SYSTEM_MAX_PATH; from++) {
        if (isUri && from[0] == '%' && isxdigit((unsigned char)from[1]) && isxdigit((unsigned char)from[2])) {
            const char digits[] = {from[1], from[2], 0};
            *to++ = (char)strtol(digits, NULL, 16);
            from += 2;
        } else {
            *to++ = *from;
        }
    }
    *to = 0;
    recorder[0] = 0;
    const char *problem = begin(path, process);
    if (problem)
        complain(path, problem);
}

void stream_start(void) {
    Process process = system_start(in_child);
    system_lock();
    if (!started) {
        const char *folder = system_variable("HEAPTAPE_LAYER_FOLDER"), *name = system_variable("HEAPTAPE_LAYER_FILE");
        const char *sites = system_variable("HEAPTAPE_LAYER_CALL_SITES");
        started = 1;
        callSites = sites && strcmp(sites, "1") == 0;
        if (folder)
            begin_for_recorder(folder, system_variable("HEAPTAPE_LAYER_FOLDER_2"), &process);
        else if (name)
            begin_alone(name, &process);
        else
            complain("HEAPTAPE_LAYER_FILE", "it is not set");
        ofParent = head ? ofParent : NULL;
    }
    system_unlock();
    const uint64_t numbers[] = {process.id, process.isJvm};
    stream_put(PROCESS, 0, numbers, 2, process.name);
}
