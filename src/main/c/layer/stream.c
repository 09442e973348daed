/* The stream on POSIX systems. A program's threads only add to a buffer, which a thread of the layer's writes out. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dladdr */
#include "stream.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

enum {
    PROCESS = 0,
    MAX_TEXT = 4096,
    MAX_VARINT = 10,
    PROMPT_BYTES = 1 << 16,
    BACKLOG_BYTES = 64 << 20,
    FLUSH_MILLIS = 100,
    EXIT_MILLIS = 1000
};

typedef struct Buffer {
    unsigned char *bytes;
    size_t size, capacity;
} Buffer;

static pthread_mutex_t tables = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static enum { IDLE, RECORDING, ENDING, STOPPED } state;
static Buffer pending, writing;
static int output = -1;
static uint64_t began, threads;
static __thread uint64_t thread;
static char target[4096];
static int toSocket;

void tables_lock(void) { pthread_mutex_lock(&tables); }

void tables_unlock(void) { pthread_mutex_unlock(&tables); }

static uint64_t micros(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static struct timespec after(long millis) {
    struct timespec then;
    clock_gettime(CLOCK_REALTIME, &then);
    then.tv_nsec += millis % 1000 * 1000000;
    then.tv_sec += millis / 1000 + then.tv_nsec / 1000000000;
    then.tv_nsec %= 1000000000;
    return then;
}

/* Ends the recording, with the lock held, and says whether it was still on. */
static int stop(void) {
    int was = state != STOPPED;
    state = STOPPED;
    pthread_cond_broadcast(&changed);
    return was;
}

static void complain(const char *why) {
    fprintf(stderr, "heaptape: recording has stopped, and the program goes on: %s: %s\n",
            toSocket ? "heaptape record" : target, why);
}

static unsigned char *put_varint(unsigned char *at, uint64_t value) {
    for (; value >= 0x80; value >>= 7)
        *at++ = (unsigned char)(value | 0x80);
    *at++ = (unsigned char)value;
    return at;
}

static int make_room(size_t more) {
    if (pending.size + more <= pending.capacity)
        return 1;
    size_t capacity = 2 * (pending.size + more);
    unsigned char *larger = pending.size < BACKLOG_BYTES ? realloc(pending.bytes, capacity) : NULL;
    if (larger) {
        pending.bytes = larger;
        pending.capacity = capacity;
    }
    return larger != NULL;
}

/* With the lock held. It says whether there was room. */
static int append(unsigned op, uint64_t device, const uint64_t *numbers, unsigned count, const char *text) {
    size_t length = text ? strnlen(text, MAX_TEXT) : 0, before = pending.size;
    if (!make_room((size_t)(count + 6) * MAX_VARINT + length))
        return 0;
    thread = thread ? thread : ++threads;
    const uint64_t head[] = {op, device, thread, micros() - began, count};
    unsigned char *at = pending.bytes + before;
    for (size_t i = 0; i < sizeof head / sizeof *head; i++)
        at = put_varint(at, head[i]);
    for (unsigned i = 0; i < count; i++)
        at = put_varint(at, numbers[i]);
    at = put_varint(at, length);
    for (size_t i = 0; i < length; i++)
        *at++ = (unsigned char)text[i];
    pending.size = (size_t)(at - pending.bytes);
    if (before < PROMPT_BYTES && pending.size >= PROMPT_BYTES)
        pthread_cond_broadcast(&changed);
    return 1;
}

void stream_put(unsigned op, uint64_t device, const uint64_t *numbers, unsigned count, const char *text) {
    pthread_mutex_lock(&lock);
    int overrun = state == RECORDING && !append(op, device, numbers, count, text) && stop();
    pthread_mutex_unlock(&lock);
    if (overrun)
        complain("it has fallen too far behind");
}

static int connect_to_recorder(void) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, target, strnlen(target, sizeof address.sun_path - 1));
    int opened = socket(AF_UNIX, SOCK_STREAM, 0);
    if (opened >= 0 && (fcntl(opened, F_SETFD, FD_CLOEXEC) || connect(opened, (void *)&address, sizeof address))) {
        int cause = errno;
        close(opened);
        errno = cause;
        return -1;
    }
    return opened;
}

/* Takes the first free name of NAME, NAME.2 and so on, so that no process writes over another's file. */
static int create_file(void) {
    char name[sizeof target + 16];
    int opened = -1;
    errno = EEXIST;
    for (int n = 1; opened < 0 && errno == EEXIST; n++) {
        snprintf(name, sizeof name, n == 1 ? "%s" : "%s.%d", target, n);
        opened = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    return opened;
}

/* Returns 0, or the error. A program may close descriptors that are not its own, and open its own under their numbers.
 */
static int write_all(int to, const struct stat *ours, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        struct stat now;
        if (fstat(to, &now) || now.st_dev != ours->st_dev || now.st_ino != ours->st_ino)
            return EBADF;
        ssize_t count = write(to, (const char *)bytes + done, size - done);
        if (count < 0 && errno != EINTR)
            return errno;
        done += count < 0 ? 0 : (size_t)count;
    }
    return 0;
}

static void *write_out(void *unused) {
    struct stat ours = {0};
    int to = toSocket ? connect_to_recorder() : create_file();
    int error = to < 0 || fstat(to, &ours) ? errno : write_all(to, &ours, "HTLAYER1", 8);
    pthread_mutex_lock(&lock);
    output = to;
    while (!error && state != STOPPED && (state == RECORDING || pending.size > 0)) {
        struct timespec deadline = after(FLUSH_MILLIS);
        if (state == RECORDING && pending.size < PROMPT_BYTES)
            pthread_cond_timedwait(&changed, &lock, &deadline);
        Buffer taken = pending;
        pending = writing;
        pending.size = 0;
        writing = taken;
        pthread_mutex_unlock(&lock);
        error = write_all(to, &ours, taken.bytes, taken.size);
        pthread_mutex_lock(&lock);
    }
    if (to >= 0 && error != EBADF)
        close(to);
    output = -1;
    if (stop() && error)
        complain(strerror(error));
    pthread_mutex_unlock(&lock);
    return unused;
}

/* Gives the writer a moment for what is left. */
__attribute__((destructor)) static void at_exit(void) {
    struct timespec deadline = after(EXIT_MILLIS);
    pthread_mutex_lock(&lock);
    if (state == RECORDING) {
        state = ENDING;
        pthread_cond_broadcast(&changed);
        while (state == ENDING && pthread_cond_timedwait(&changed, &lock, &deadline) == 0) {
        }
    }
    pthread_mutex_unlock(&lock);
}

static void before_fork(void) {
    tables_lock();
    pthread_mutex_lock(&lock);
}

static void after_fork(void) {
    pthread_mutex_unlock(&lock);
    tables_unlock();
}

/* The writer is not in the child, whose own recording begins with its own first device. */
static void in_child(void) {
    if (output >= 0)
        close(output);
    output = -1;
    state = IDLE;
    pending.size = 0;
    pthread_cond_init(&changed, NULL);
    after_fork();
}

/* The loader unloads a layer with the last instance, and the recording must go on with the next. */
static void stay_loaded(void) {
    Dl_info self;
    if (dladdr(&tables, &self))
        dlopen(self.dli_fname, RTLD_NOW | RTLD_NODELETE);
    pthread_atfork(before_fork, after_fork, in_child);
}

/* Returns 0, or the error. The writer takes no signal, so a broken pipe or a file that is too large is only an error.
 */
static int start_writer(void) {
    sigset_t all, before;
    pthread_t writer;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&writer, NULL, write_out, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error ? error : pthread_detach(writer);
}

void stream_start(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, stay_loaded);
    const char *recorder = getenv("HEAPTAPE_LAYER_SOCKET"), *name = recorder ? recorder : getenv("HEAPTAPE_LAYER_FILE");
    const uint64_t process[] = {(uint64_t)getpid(), dlsym(RTLD_DEFAULT, "JNI_GetCreatedJavaVMs") != NULL};
#ifdef __linux__
    const char *program = program_invocation_short_name;
#else
    const char *program = getprogname();
#endif
    pthread_mutex_lock(&lock);
    if (state == IDLE) {
        state = RECORDING;
        began = micros();
        toSocket = recorder != NULL;
        snprintf(target, sizeof target, "%s", name ? name : "HEAPTAPE_LAYER_FILE");
        int error = !name ? EINVAL : append(PROCESS, 0, process, 2, program) ? start_writer() : ENOMEM;
        if (error && stop())
            complain(name ? strerror(error) : "it is not set");
    }
    pthread_mutex_unlock(&lock);
}
