/* For a layer that is built with a newer glibc and must load on 2.28. Link it with libdl.so.2 and libpthread.so.0. */
#ifndef HEAPTAPE_OLD_GLIBC_H
#define HEAPTAPE_OLD_GLIBC_H

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

/* These moved into libc in 2.32 and 2.34, and got new versions there. Each processor's oldest is another. */
#if defined(__x86_64__)
#define OLDEST(name, on32Bits) __asm__(".symver " #name ", " #name "@GLIBC_2.2.5")
#elif defined(__aarch64__)
#define OLDEST(name, on32Bits) __asm__(".symver " #name ", " #name "@GLIBC_2.17")
#else
#define OLDEST(name, on32Bits) __asm__(".symver " #name ", " #name "@GLIBC_" on32Bits)
#endif
OLDEST(dlopen, "2.1");
OLDEST(dlsym, "2.0");
OLDEST(dladdr, "2.0");
OLDEST(pthread_sigmask, "2.0");

/* stat and fstat are symbols only from 2.33 on. This fills in what posix.c reads. */
static int old_stat(int descriptor, const char *path, struct stat *out) {
    struct statx found;
    if (statx(descriptor, path, descriptor == AT_FDCWD ? 0 : AT_EMPTY_PATH, STATX_INO | STATX_SIZE, &found))
        return -1;
    out->st_dev = makedev(found.stx_dev_major, found.stx_dev_minor);
    out->st_ino = found.stx_ino;
    out->st_size = (off_t)found.stx_size;
    return 0;
}

#define stat(path, out) old_stat(AT_FDCWD, path, out)
#define fstat(descriptor, out) old_stat(descriptor, "", out)

#endif
