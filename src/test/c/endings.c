/*
 * A Vulkan program that ends in the way that its argument names. It first makes UPLOADS uploads, which take several of
 * the layer's segments, and most ways leave "saved" in save.txt. A recorder must change neither that nor the status.
 */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for closefrom */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gpu.h"

enum { UPLOADS = 3000 };

static Gpu gpu;

static void *uploads(void *unused) {
    for (int i = 0; i < UPLOADS; i++)
        upload(&gpu);
    return unused;
}

/* The text stays in the C library's buffer, so the descriptor must still be the program's at exit. */
static void save_at_exit(void) { fputs("saved", fopen("save.txt", "w")); }

static void save_now(void) {
    save_at_exit();
    fflush(NULL);
}

static void tear_down(void) { close_gpu(gpu); }

static void by_return(void) {
    save_at_exit();
    tear_down();
}

static void by_underscore_exit(void) {
    save_now();
    tear_down();
    _exit(7);
}

static void by_exec(void) {
    save_now();
    tear_down();
    execlp("sh", "sh", "-c", "exit 8", (char *)NULL);
}

static void by_abort(void) {
    VkMemoryAllocateInfo info = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = (VkDeviceSize)1 << 62};
    VkDeviceMemory memory;
    save_now();
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    if (vkAllocateMemory(gpu.device, &info, NULL, &memory) != VK_SUCCESS)
        abort();
}

static void *outlive_main(void *unused) {
    usleep(300000);
    uploads(unused);
    by_return();
    return unused;
}

static void by_pthread_exit(void) {
    pthread_t heir;
    pthread_create(&heir, NULL, outlive_main, NULL);
    pthread_exit(NULL);
}

static void *flush_forever(void *memory) {
    VkMappedMemoryRange range = {TYPE(MAPPED_MEMORY_RANGE), .memory = memory, .size = VK_WHOLE_SIZE};
    for (;;) {
        vkFlushMappedMemoryRanges(gpu.device, 1, &range);
        pthread_testcancel();
    }
    return NULL;
}

static VkDeviceMemory mapped_block(void) {
    VkDeviceMemory memory = new_block(&gpu);
    void *bytes;
    CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    return memory;
}

static void exit_now(int signal) { exit(signal); /* NOLINT(bugprone-signal-handler): as many games do */ }

static void uploads_at_exit(void) { uploads(NULL); }

/* The signal nearly always finds the program within the layer, and the exit handler goes into it again. */
static void by_handler(void) {
    save_at_exit();
    atexit(uploads_at_exit);
    signal(SIGALRM, exit_now);
    ualarm(5000, 0);
    flush_forever(mapped_block());
}

static void by_cancel(void) {
    pthread_t busy;
    pthread_create(&busy, NULL, flush_forever, mapped_block());
    usleep(5000);
    pthread_cancel(busy);
    pthread_join(busy, NULL);
    uploads(NULL);
    by_return();
}

static void *upload_and_count(void *done) {
    for (;;) {
        upload(&gpu);
        __atomic_fetch_add((long *)done, 1, __ATOMIC_SEQ_CST);
    }
    return NULL;
}

/* Four threads are killed as they work. The file "done" has how many more uploads had returned by then. */
static void by_kill(void) {
    int file = open("done", O_RDWR | O_CREAT | O_TRUNC, 0666);
    pthread_t threads[4];
    save_now();
    if (ftruncate(file, sizeof(long)))
        return;
    long *done = mmap(NULL, sizeof *done, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    for (int i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, upload_and_count, done);
    while (__atomic_load_n(done, __ATOMIC_SEQ_CST) < UPLOADS)
        usleep(1000);
    kill(getpid(), SIGKILL);
}

/* As a daemon does. */
static void with_descriptors_closed(void) {
    closefrom(3);
    save_at_exit();
    if (chdir("/") == 0)
        uploads(NULL);
    tear_down();
}

static void with_fork(void) {
    closefrom(3);
    int file = open("save.txt", O_WRONLY | O_CREAT | O_TRUNC, 0666);
    if (fork() == 0)
        exit(write(file, "saved", 5) != 5);
    wait(NULL);
    uploads(NULL);
    tear_down();
}

/* The layer cannot go on in these. It must raise no signal, change no errno, and put no warning into the program's
 * file. */
static void limited(int resource, rlim_t most) {
    close(STDERR_FILENO);
    save_at_exit();
    setrlimit(resource, &(struct rlimit){most, most});
    for (int i = 0; i < UPLOADS; i++) {
        errno = EDOM;
        upload(&gpu);
        if (errno != EDOM)
            _exit(9);
    }
    tear_down();
}

static void with_no_descriptor_left(void) { limited(RLIMIT_NOFILE, 3); }

static void with_small_files(void) { limited(RLIMIT_FSIZE, 1000); }

/* It waits for the file "go", so that a test can take something away first. */
static void after_a_pause(void) {
    fclose(fopen("paused", "w"));
    while (access("go", F_OK))
        usleep(10000);
    uploads(NULL);
    by_return();
}

static volatile sig_atomic_t signals;

static void count_signal(int signal) { signals += signal > 0; }

/* It takes three seconds to save once it is asked to end, and its status is 40 and how often it was asked. */
static void slowly_after_a_signal(void) {
    signal(SIGINT, count_signal);
    signal(SIGTERM, count_signal);
    signal(SIGHUP, count_signal);
    fclose(fopen("paused", "w"));
    while (!signals)
        usleep(10000);
    for (int i = 0; i < 300; i++)
        usleep(10000);
    uploads(NULL);
    by_return();
    exit(40 + signals);
}

int main(int argumentCount, char **arguments) {
    static const struct {
        const char *name;
        void (*end)(void);
    } ways[] = {{"return", by_return},
                {"_exit", by_underscore_exit},
                {"exec", by_exec},
                {"abort", by_abort},
                {"pthread_exit", by_pthread_exit},
                {"handler", by_handler},
                {"cancel", by_cancel},
                {"kill", by_kill},
                {"closed", with_descriptors_closed},
                {"fork", with_fork},
                {"no-descriptors", with_no_descriptor_left},
                {"small-files", with_small_files},
                {"pause", after_a_pause},
                {"slowly", slowly_after_a_signal}};
    for (size_t i = 0; argumentCount == 2 && i < sizeof ways / sizeof *ways; i++)
        if (strcmp(arguments[1], ways[i].name) == 0) {
            gpu = open_gpu(VK_API_VERSION_1_1, 0);
            uploads(NULL);
            ways[i].end();
            return 0;
        }
    return 2;
}
