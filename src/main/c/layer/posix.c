/* system.h on Linux and other POSIX systems. */
#define _GNU_SOURCE          /* NOLINT(bugprone-reserved-identifier): for dladdr */
#define _FILE_OFFSET_BITS 64 /* NOLINT(bugprone-reserved-identifier): for a 32-bit program's large files */
#include "system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <unwind.h>
#ifdef __linux__
#include <link.h>
#include <sys/auxv.h>
#endif
#ifdef HEAPTAPE_OLD_GLIBC
#include "old_glibc.h"
#endif

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* What the lock's holder gets back. */
static sigset_t signals, pending;
static int cancellation, lastError;

static struct stat standardError;
static void (*forked)(void);
static Counter moduleChanges;

uint64_t system_nanos(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void system_lock(void) {
    int error = errno, cancels;
    sigset_t all, before;
    sigfillset(&all);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancels);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_mutex_lock(&lock);
    sigpending(&pending);
    signals = before;
    cancellation = cancels;
    lastError = error;
}

void system_unlock(void) {
    int error = lastError, cancels = cancellation;
    sigset_t before = signals;
    pthread_mutex_unlock(&lock);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_setcancelstate(cancels, &cancels);
    errno = error;
}

/* Words a write's error, and takes back the signal that came with it, which would end the program. */
static const char *failed_write(int error) {
    int raised = error == EPIPE ? SIGPIPE : SIGXFSZ;
    sigset_t now;
    sigpending(&now);
    if ((error == EPIPE || error == EFBIG) && sigismember(&now, raised) && !sigismember(&pending, raised)) {
        sigemptyset(&now);
        sigaddset(&now, raised);
        sigwait(&now, &raised);
    }
    return strerror(error);
}

static void in_child(void) {
    pthread_mutex_init(&lock, NULL);
    forked();
}

Process system_start(void (*inChild)(void)) {
    struct stat pids = {0};
    Dl_info self;
    if (REPLACE(&forked, NULL, inChild)) {
        /* The loader unloads a layer with the last instance, and the recording must go on with the next. */
        if (dladdr(&lock, &self))
            dlopen(self.dli_fname, RTLD_NOW | RTLD_NODELETE);
        pthread_atfork(NULL, NULL, in_child);
        fstat(STDERR_FILENO, &standardError);
    }
    stat("/proc/self/ns/pid", &pids);
#ifdef __linux__
    const char *name = program_invocation_short_name;
#else
    const char *name = getprogname();
#endif
    return (Process){(uint64_t)getpid(), pids.st_ino, dlsym(RTLD_DEFAULT, "JNI_GetCreatedJavaVMs") != NULL, name};
}

const char *system_variable(const char *name) { return getenv(name); }

const char *system_create(const char *name, File *file) {
    /* The program may change its folder, and the file is opened again for each segment. */
    char folder[SYSTEM_MAX_PATH] = "";
    struct stat made;
    int opened = -1;
    if (name[0] != '/' && !getcwd(folder, sizeof folder))
        return strerror(errno);
    for (int n = 1; opened < 0; n++) {
        if (snprintf(file->path, sizeof file->path, n == 1 ? "%s%s%s" : "%s%s%s.%d", folder, folder[0] ? "/" : "", name,
                     n) >= (int)sizeof file->path)
            return strerror(ENAMETOOLONG);
        opened = open(file->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (opened < 0 && errno != EEXIST)
            return strerror(errno);
    }
    const char *problem = fstat(opened, &made) ? strerror(errno) : NULL;
    close(opened);
    file->volume = problem ? 0 : (uint64_t)made.st_dev;
    file->serial = problem ? 0 : (uint64_t)made.st_ino;
    return problem;
}

/* Grows a file with zeros, which takes the room on every file system. A store to a page without any is a SIGBUS. */
static const char *grow(int opened, uint64_t *size, uint64_t wanted) {
    static char zeros[1 << 19];
    while (*size < wanted) {
        ssize_t count = pwrite(opened, zeros, wanted - *size < sizeof zeros ? (size_t)(wanted - *size) : sizeof zeros,
                               (off_t)*size);
        if (count <= 0)
            return failed_write(count < 0 ? errno : ENOSPC);
        *size += (uint64_t)count;
    }
    return NULL;
}

const char *system_map(const File *file, const char *ending, uint64_t offset, size_t size, void **bytes, size_t *room) {
    static char path[SYSTEM_MAX_PATH + 32];
    struct stat found;
    *bytes = NULL;
    *room = 0;
    if (stat(file->path, &found))
        return errno == ENOENT ? "its file is gone" : strerror(errno);
    if ((uint64_t)found.st_dev != file->volume || (uint64_t)found.st_ino != file->serial ||
        (uint64_t)found.st_size < (ending[0] || offset ? 1 : 0))
        return "another file has taken its place";
    snprintf(path, sizeof path, "%s%s", file->path, ending);
    int opened = open(path, O_RDWR | O_CLOEXEC | (ending[0] ? O_CREAT : 0), 0666);
    if (opened < 0)
        return strerror(errno);
    uint64_t length = (uint64_t)lseek(opened, 0, SEEK_END);
    const char *problem = grow(opened, &length, offset + size);
    void *mapped = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, opened, (off_t)offset);
    if (mapped == MAP_FAILED) {
        problem = strerror(errno);
    } else {
        *bytes = mapped;
        *room = length < offset ? 0 : length - offset < size ? (size_t)(length - offset) : size;
    }
    close(opened);
    return problem;
}

void system_unmap(void *bytes, size_t size) { munmap(bytes, size); }

int system_is_locked(const char *path) {
    struct flock holder = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    int opened = open(path, O_RDONLY | O_CLOEXEC);
    if (opened < 0)
        return errno != ENOENT;
    int locked = fcntl(opened, F_GETLK, &holder) || holder.l_type != F_UNLCK;
    close(opened);
    return locked;
}

void system_say(const char *text) {
    struct stat now;
    struct pollfd ready = {STDERR_FILENO, POLLOUT, 0};
    if (!fstat(STDERR_FILENO, &now) && now.st_dev == standardError.st_dev && now.st_ino == standardError.st_ino &&
        poll(&ready, 1, 0) == 1 && write(STDERR_FILENO, text, strlen(text)) < 0)
        failed_write(errno);
}

typedef struct Stack {
    uint64_t *addresses;
    unsigned count, most;
} Stack;

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *frame, void *argument) {
    Stack *stack = argument;
    stack->addresses[stack->count++] = (uintptr_t)_Unwind_GetIP(frame);
    return stack->count == stack->most ? _URC_END_OF_STACK : _URC_NO_REASON;
}

unsigned system_stack(uint64_t *addresses, unsigned most) {
    Stack stack = {addresses, 0, most};
    _Unwind_Backtrace(add_frame, &stack);
    return stack.count;
}

void system_forget_modules(void) { STORE(&moduleChanges, 0); }

#ifdef __linux__
typedef struct Listing {
    void (*each)(const Module *);
    uint64_t changes;
} Listing;

static int list_module(struct dl_phdr_info *module, size_t size, void *argument) {
    Listing *listing = argument;
    Module found = {UINT64_MAX, 0, module->dlpi_addr, module->dlpi_name, NULL, 0};
    (void)size;
    listing->changes = module->dlpi_adds + module->dlpi_subs;
    if (listing->changes == LOAD(&moduleChanges))
        return 1;
    for (const ElfW(Phdr) *part = module->dlpi_phdr; part < module->dlpi_phdr + module->dlpi_phnum; part++)
        if (part->p_type == PT_LOAD) {
            uint64_t start = found.bias + part->p_vaddr, end = start + part->p_memsz;
            found.start = start < found.start ? start : found.start;
            found.end = end > found.end ? end : found.end;
            if (part->p_offset == 0 && part->p_flags & PF_R) {
                found.first = (const unsigned char *)(uintptr_t)start; /* NOLINT(performance-no-int-to-ptr) */
                found.firstCount = part->p_filesz;
            }
        }
    /* The program itself has no name here. It is not the process's file if the dynamic linker was run by name. */
    int error = errno;
    const char *program = getauxval(AT_BASE) ? "/proc/self/exe" : program_invocation_name;
    char *path = realpath(module->dlpi_name[0] ? module->dlpi_name : program, NULL);
    found.path = path ? path : found.path;
    listing->each(&found);
    free(path);
    errno = error;
    return 0;
}

void system_modules(void (*each)(const Module *)) {
    Listing listing = {each, 0};
    dl_iterate_phdr(list_module, &listing);
    STORE(&moduleChanges, listing.changes);
}
#else
void system_modules(void (*each)(const Module *)) { (void)each; }
#endif
