/* system.h on Windows. */
#define WIN32_LEAN_AND_MEAN
#include "system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>
#include <windows.h>

#include <psapi.h>

enum { MAX_MODULES = 1024, VARIABLES = 4 };

/* The recorder reads and deletes what the layer has open. */
#define SHARED (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

/* A mutex, since ExitProcess ends other threads wherever they are, and libraries may call Vulkan after that. */
static HANDLE lock;

/* What the lock's holder gets back. */
static DWORD lastError;
static int lastErrno;

static HANDLE standardError;
static Counter modulesHash;

uint64_t system_nanos(void) {
    LARGE_INTEGER ticks, frequency;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&frequency);
    uint64_t now = (uint64_t)ticks.QuadPart, rate = (uint64_t)frequency.QuadPart;
    return now / rate * 1000000000 + now % rate * 1000000000 / rate;
}

void system_lock(void) {
    DWORD error = GetLastError();
    int number = errno;
    WaitForSingleObject(lock, INFINITE);
    lastError = error;
    lastErrno = number;
}

void system_unlock(void) {
    DWORD error = lastError;
    errno = lastErrno;
    ReleaseMutex(lock);
    SetLastError(error);
}

static int narrow(const wchar_t *text, char *out, size_t size) {
    return WideCharToMultiByte(CP_UTF8, 0, text, -1, out, (int)size, NULL, NULL) > 0;
}

/* The last error in words, without its full stop. */
static const char *last_error(void) {
    static char said[512];
    wchar_t text[160];
    DWORD error = GetLastError();
    DWORD length = FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, NULL, error, 0, text,
                                  ARRAYSIZE(text), NULL);
    while (length > 0 && wcschr(L". \r\n", text[length - 1]))
        text[--length] = 0;
    if (length == 0 || !narrow(text, said, sizeof said))
        snprintf(said, sizeof said, "error %lu", error);
    return said;
}

/* A module's path, with the slashes that a stream has. It is empty if that is too long. */
static void path_of(HMODULE module, char *path, size_t size) {
    static wchar_t wide[SYSTEM_MAX_PATH];
    if (!GetModuleFileNameW(module, wide, ARRAYSIZE(wide)) || !narrow(wide, path, size))
        path[0] = 0;
    for (char *at = path; (at = strchr(at, '\\')) != NULL;)
        *at = '/';
}

Process system_start(void (*inChild)(void)) {
    static char path[SYSTEM_MAX_PATH], *name;
    HMODULE self;
    (void)inChild;
    if (!LOAD(&lock)) {
        HANDLE made = CreateMutexW(NULL, FALSE, NULL);
        if (!REPLACE(&lock, NULL, made))
            CloseHandle(made);
    }
    system_lock();
    if (!name) {
        /* The loader unloads a layer with the last instance, and the recording must go on with the next. */
        GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                           (const wchar_t *)(void *)&lock, &self);
        standardError = GetStdHandle(STD_ERROR_HANDLE);
        path_of(NULL, path, sizeof path);
        name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    }
    Process process = {GetCurrentProcessId(), 0, GetModuleHandleW(L"jvm.dll") != NULL, name};
    system_unlock();
    return process;
}

const char *system_variable(const char *name) {
    static char values[VARIABLES][SYSTEM_MAX_PATH];
    static wchar_t wide[SYSTEM_MAX_PATH];
    static unsigned asked;
    wchar_t wideName[64];
    char *value = values[asked++ % VARIABLES];
    MultiByteToWideChar(CP_UTF8, 0, name, -1, wideName, ARRAYSIZE(wideName));
    DWORD length = GetEnvironmentVariableW(wideName, wide, ARRAYSIZE(wide));
    return length > 0 && length < ARRAYSIZE(wide) && narrow(wide, value, SYSTEM_MAX_PATH) ? value : NULL;
}

/* The absolute form of a path, in place of the last one that it gave, or null. */
static wchar_t *absolute(const char *path) {
    static wchar_t given[SYSTEM_MAX_PATH + 32], whole[SYSTEM_MAX_PATH + 32];
    if (!MultiByteToWideChar(CP_UTF8, 0, path, -1, given, ARRAYSIZE(given)))
        return NULL;
    DWORD length = GetFullPathNameW(given, ARRAYSIZE(whole), whole, NULL);
    return length > 0 && length < ARRAYSIZE(whole) ? whole : NULL;
}

/* Most programs have not asked for paths of over 260 characters, and get them only with a prefix. */
static HANDLE open_file(const char *path, DWORD access, DWORD creation) {
    static wchar_t prefixed[SYSTEM_MAX_PATH + 48];
    const wchar_t *whole = absolute(path);
    if (!whole) {
        SetLastError(ERROR_FILENAME_EXCED_RANGE);
        return INVALID_HANDLE_VALUE;
    }
    int isShare = whole[0] == L'\\', hasPrefix = isShare && (whole[2] == L'?' || whole[2] == L'.');
    const wchar_t *prefix = hasPrefix ? L""
                            : isShare ? L"\\\\?\\UNC"
                                      : L"\\\\?\\",
                  *rest = whole + (isShare && !hasPrefix);
    wmemcpy(prefixed, prefix, wcslen(prefix));
    wmemcpy(prefixed + wcslen(prefix), rest, wcslen(rest) + 1);
    return CreateFileW(prefixed, access, SHARED, NULL, creation, FILE_ATTRIBUTE_NORMAL, NULL);
}

/* Notes which file an open one is, and gives its length. It says whether it could. */
static int identify(HANDLE opened, uint64_t *volume, uint64_t *serial, uint64_t *length) {
    BY_HANDLE_FILE_INFORMATION found;
    if (!GetFileInformationByHandle(opened, &found))
        return 0;
    *volume = found.dwVolumeSerialNumber;
    *serial = (uint64_t)found.nFileIndexHigh << 32 | found.nFileIndexLow;
    *length = (uint64_t)found.nFileSizeHigh << 32 | found.nFileSizeLow;
    return 1;
}

const char *system_create(const char *name, File *file) {
    /* The program may change its folder, and the file is opened again for each segment. */
    static char first[SYSTEM_MAX_PATH - 16];
    const wchar_t *whole = absolute(name);
    HANDLE opened = INVALID_HANDLE_VALUE;
    uint64_t length;
    if (!whole || !narrow(whole, first, sizeof first))
        return "its path is too long";
    for (int n = 1; opened == INVALID_HANDLE_VALUE; n++) {
        snprintf(file->path, sizeof file->path, n == 1 ? "%s" : "%s.%d", first, n);
        opened = open_file(file->path, GENERIC_READ | GENERIC_WRITE, CREATE_NEW);
        if (opened == INVALID_HANDLE_VALUE && GetLastError() != ERROR_FILE_EXISTS)
            return last_error();
    }
    const char *problem = identify(opened, &file->volume, &file->serial, &length) ? NULL : last_error();
    CloseHandle(opened);
    return problem;
}

/* Grows a file with zeros, which takes the room on every file system. A store to a page without any is an exception. */
static const char *grow(HANDLE opened, uint64_t *size, uint64_t wanted) {
    static char zeros[1 << 19];
    while (*size < wanted) {
        OVERLAPPED at = {0};
        DWORD count = 0;
        at.Offset = (DWORD)*size;
        at.OffsetHigh = (DWORD)(*size >> 32);
        if (!WriteFile(opened, zeros, (DWORD)(wanted - *size < sizeof zeros ? wanted - *size : sizeof zeros), &count,
                       &at) ||
            !count)
            return last_error();
        *size += count;
    }
    return NULL;
}

/* What is wrong with the file that a stream began in, or null. */
static const char *check(const File *file, uint64_t leastLength) {
    uint64_t volume, serial, length;
    HANDLE opened = open_file(file->path, FILE_READ_ATTRIBUTES, OPEN_EXISTING);
    if (opened == INVALID_HANDLE_VALUE)
        return GetLastError() == ERROR_FILE_NOT_FOUND ? "its file is gone" : last_error();
    int same = identify(opened, &volume, &serial, &length) && volume == file->volume && serial == file->serial &&
               length >= leastLength;
    CloseHandle(opened);
    return same ? NULL : "another file has taken its place";
}

const char *system_map(const File *file, const char *ending, uint64_t offset, size_t size, void **bytes, size_t *room) {
    static char path[SYSTEM_MAX_PATH + 32];
    uint64_t volume, serial, length = 0;
    const char *problem = check(file, ending[0] || offset ? 1 : 0);
    *bytes = NULL;
    *room = 0;
    if (problem)
        return problem;
    snprintf(path, sizeof path, "%s%s", file->path, ending);
    HANDLE opened = open_file(path, GENERIC_READ | GENERIC_WRITE, ending[0] ? OPEN_ALWAYS : OPEN_EXISTING);
    if (opened == INVALID_HANDLE_VALUE)
        return last_error();
    problem = identify(opened, &volume, &serial, &length) ? grow(opened, &length, offset + size) : last_error();
    /* A view cannot reach past its file. It keeps the file open by itself. */
    size_t backed = length < offset ? 0 : length - offset < size ? (size_t)(length - offset) : size;
    HANDLE section = backed ? CreateFileMappingW(opened, NULL, PAGE_READWRITE, 0, 0, NULL) : NULL;
    *bytes = section ? MapViewOfFile(section, FILE_MAP_WRITE, (DWORD)(offset >> 32), (DWORD)offset, backed) : NULL;
    *room = *bytes ? backed : 0;
    problem = problem || *bytes ? problem : last_error();
    if (section)
        CloseHandle(section);
    CloseHandle(opened);
    return problem;
}

void system_unmap(void *bytes, size_t size) {
    (void)size;
    UnmapViewOfFile(bytes);
}

int system_is_locked(const char *path) {
    OVERLAPPED start = {0};
    HANDLE opened = open_file(path, GENERIC_READ, OPEN_EXISTING);
    if (opened == INVALID_HANDLE_VALUE)
        return GetLastError() != ERROR_FILE_NOT_FOUND && GetLastError() != ERROR_PATH_NOT_FOUND;
    int unlocked = LockFileEx(opened, LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, &start);
    if (unlocked)
        UnlockFileEx(opened, 0, 1, 0, &start);
    CloseHandle(opened);
    return !unlocked;
}

void system_say(const char *text) {
    static wchar_t wide[SYSTEM_MAX_PATH + 256];
    DWORD count;
    if (GetStdHandle(STD_ERROR_HANDLE) != standardError)
        return;
    int length = MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, ARRAYSIZE(wide));
    if (length > 0 && GetConsoleMode(standardError, &count))
        WriteConsoleW(standardError, wide, (DWORD)length - 1, &count, NULL);
    else
        WriteFile(standardError, text, (DWORD)strlen(text), &count, NULL);
}

unsigned system_stack(uint64_t *addresses, unsigned most) {
    void *frames[62];
    unsigned count = RtlCaptureStackBackTrace(0, most < ARRAYSIZE(frames) ? most : ARRAYSIZE(frames), frames, NULL);
    for (unsigned i = 0; i < count; i++)
        addresses[i] = (uintptr_t)frames[i];
    return count;
}

void system_forget_modules(void) { STORE(&modulesHash, 0); }

void system_modules(void (*each)(const Module *)) {
    HMODULE modules[MAX_MODULES];
    DWORD error = GetLastError(), size = 0;
    uint64_t hash = 1;
    K32EnumProcessModules(GetCurrentProcess(), modules, sizeof modules, &size);
    size_t count = (size < sizeof modules ? size : sizeof modules) / sizeof(HMODULE);
    for (size_t i = 0; i < count; i++)
        hash = hash * 257 + (uintptr_t)modules[i];
    for (size_t i = 0; i < count && hash != LOAD(&modulesHash); i++) {
        char path[SYSTEM_MAX_PATH];
        MODULEINFO info;
        system_lock();
        path_of(modules[i], path, sizeof path);
        system_unlock();
        /* An offset from the base is what Windows' tools look up. */
        if (K32GetModuleInformation(GetCurrentProcess(), modules[i], &info, sizeof info))
            each(&(Module){(uintptr_t)modules[i], (uintptr_t)modules[i] + info.SizeOfImage, (uintptr_t)modules[i], path,
                           NULL, 0});
    }
    STORE(&modulesHash, hash);
    SetLastError(error);
}
