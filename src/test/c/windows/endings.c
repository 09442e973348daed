/*
 * A Windows program that makes UPLOADS uploads, which take several of the layer's segments, and then ends in the way
 * that its first argument names. A recorder must change neither its status nor save.txt.
 */
#include <string.h>
#include <windows.h>

#include <shellapi.h>

#include "../gpu.h"

enum { UPLOADS = 3000, THREADS = 4 };

static Gpu gpu;

static void uploads(void) {
    for (int i = 0; i < UPLOADS; i++)
        upload(&gpu);
}

static void write_file(const char *name, const char *text) {
    FILE *file = fopen(name, "wb");
    fputs(text, file);
    fclose(file);
}

static void by_return(void) { close_gpu(gpu); }

static void by_exit_process(void) { ExitProcess(7); }

static void by_terminate(void) { TerminateProcess(GetCurrentProcess(), 9); }

static void by_crash(void) {
    VkMemoryAllocateInfo info = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = (VkDeviceSize)1 << 62};
    VkDeviceMemory memory;
    SetErrorMode(SEM_NOGPFAULTERRORBOX);
    if (vkAllocateMemory(gpu.device, &info, NULL, &memory) != VK_SUCCESS)
        RaiseException(EXCEPTION_ACCESS_VIOLATION, EXCEPTION_NONCONTINUABLE, 0, NULL);
}

static DWORD WINAPI upload_and_count(void *done) {
    for (;;) {
        upload(&gpu);
        InterlockedIncrement(done);
    }
    return 0;
}

/* Threads are ended as they work. The file "done" has how many more uploads had returned by then. */
static void with_threads_at_work(void) {
    HANDLE file = CreateFileA("done", GENERIC_READ | GENERIC_WRITE, 0, NULL, CREATE_ALWAYS, 0, NULL);
    volatile LONG *done =
        MapViewOfFile(CreateFileMappingA(file, NULL, PAGE_READWRITE, 0, sizeof *done, NULL), FILE_MAP_WRITE, 0, 0, 0);
    for (int i = 0; i < THREADS; i++)
        CreateThread(NULL, 0, upload_and_count, (void *)done, 0, NULL);
    while (*done < UPLOADS)
        Sleep(1);
    by_terminate();
}

/* The loader unloads a layer with its last instance. */
static void with_a_second_instance(void) {
    close_gpu(gpu);
    SetCurrentDirectoryA("C:\\");
    gpu = open_gpu(VK_API_VERSION_1_1, 0);
    uploads();
    close_gpu(gpu);
}

static void wait_for(const char *file) {
    write_file("paused", "");
    while (GetFileAttributesA(file) == INVALID_FILE_ATTRIBUTES)
        Sleep(10);
}

static void after_a_pause(void) {
    wait_for("go");
    uploads();
    close_gpu(gpu);
}

static volatile LONG interrupts;

static BOOL WINAPI count_interrupt(DWORD event) {
    InterlockedIncrement(&interrupts);
    return event == CTRL_C_EVENT;
}

/* It takes three seconds to save after Ctrl-C, and its status is 40 and how many it got. */
static void slowly_after_ctrl_c(void) {
    SetConsoleCtrlHandler(count_interrupt, TRUE);
    write_file("paused", "");
    while (!interrupts)
        Sleep(10);
    Sleep(3000);
    uploads();
    close_gpu(gpu);
    ExitProcess(40 + (UINT)interrupts);
}

/* It writes its further arguments into arguments.txt, a line each. */
static void with_arguments(void) {
    int count;
    wchar_t **arguments = CommandLineToArgvW(GetCommandLineW(), &count);
    FILE *file = fopen("arguments.txt", "wb");
    for (int i = 2; i < count; i++) {
        char text[256];
        WideCharToMultiByte(CP_UTF8, 0, arguments[i], -1, text, sizeof text, NULL, NULL);
        fprintf(file, "%s\n", text);
    }
    fclose(file);
    close_gpu(gpu);
}

/* Starts itself again, to begin Vulkan only after this process has gone. */
static int launch(DWORD flags) {
    wchar_t self[MAX_PATH], command[] = L"game late";
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION started;
    GetModuleFileNameW(NULL, self, MAX_PATH);
    return CreateProcessW(self, command, NULL, NULL, FALSE, flags, NULL, NULL, &startup, &started) ? 0 : 3;
}

int main(int argumentCount, char **arguments) {
    static const struct {
        const char *name;
        void (*end)(void);
    } ways[] = {{"return", by_return},
                {"late", by_return},
                {"exit", by_exit_process},
                {"terminate", by_terminate},
                {"crash", by_crash},
                {"threads", with_threads_at_work},
                {"again", with_a_second_instance},
                {"pause", after_a_pause},
                {"slowly", slowly_after_ctrl_c},
                {"arguments", with_arguments}};
    const char *way = argumentCount > 1 ? arguments[1] : "";
    if (strcmp(way, "launcher") == 0)
        return launch(0);
    if (strcmp(way, "breakaway") == 0)
        return launch(DETACHED_PROCESS | CREATE_BREAKAWAY_FROM_JOB);
    Sleep(strcmp(way, "late") == 0 ? 3000 : 0);
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++)
        if (strcmp(way, ways[i].name) == 0) {
            gpu = open_gpu(VK_API_VERSION_1_1, 0);
            uploads();
            write_file("save.txt", "saved");
            ways[i].end();
            return 0;
        }
    return 2;
}
