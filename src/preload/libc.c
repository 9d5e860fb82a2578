/* The hooks on libc, through which Qt reads patched files from disk. Nothing here may call `open`
 * or `stat` by name, since those are the hooks themselves. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for statx */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "preload/disk.h"
#include "preload/qt.h"
#include "preload/session.h"

typedef int open_function(const char *path, int flags, ...);
typedef int stat_function(const char *path, void *status);
typedef int statx_function(int folder, const char *path, int flags, unsigned mask,
                           struct statx *status);

open_function hook_open STANDS_FOR("open"), hook_open64 STANDS_FOR("open64");
stat_function hook_stat STANDS_FOR("stat"), hook_stat64 STANDS_FOR("stat64");
stat_function hook_stat_time64 STANDS_FOR("__stat64_time64");
statx_function hook_statx STANDS_FOR("statx");

typedef struct {
    const char *symbol;
    void *_Atomic address;
} original;

enum { DESCRIPTOR_PATH_SIZE = 32 };

static void *address_of(original *function) {
    if (!function->address)
        function->address = qt_function(function->symbol);
    if (!function->address)
        errno = ENOSYS;
    return function->address;
}

static int open_through(original *real, const char *path, int flags, va_list rest) {
    bool has_mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): each caller has started it */
    mode_t mode = has_mode ? va_arg(rest, mode_t) : 0;
    if ((flags & O_ACCMODE) == O_RDONLY && !(flags & (O_CREAT | O_PATH | O_DIRECTORY))) {
        span text = disk_patched_text(path);
        if (text.at)
            return disk_open_text(text, flags & O_CLOEXEC);
        if (disk_is_stale_twin(path)) {
            errno = ENOENT;
            return -1;
        }
    }
    open_function *function = address_of(real);
    return function ? function(path, flags, mode) : -1;
}

int hook_open(const char *path, int flags, ...) {
    static original real = {.symbol = "open"};
    va_list rest;
    va_start(rest, flags);
    int file = open_through(&real, path, flags, rest);
    va_end(rest);
    return file;
}

int hook_open64(const char *path, int flags, ...) {
    static original real = {.symbol = "open64"};
    va_list rest;
    va_start(rest, flags);
    int file = open_through(&real, path, flags, rest);
    va_end(rest);
    return file;
}

/* Each of these functions has a structure of its own, so it is asked about a file in memory
 * instead. */
static int stat_through(original *real, const char *path, void *status) {
    stat_function *function = address_of(real);
    if (!function)
        return -1;
    span text = disk_patched_text(path);
    int file = text.at ? disk_open_text(text, true) : -1;
    if (file < 0)
        return function(path, status);
    char stand_in[DESCRIPTOR_PATH_SIZE];
    (void)snprintf(stand_in, sizeof stand_in, "/proc/self/fd/%d", file);
    int result = function(stand_in, status);
    close(file);
    return result;
}

int hook_stat(const char *path, void *status) {
    static original real = {.symbol = "stat"};
    return stat_through(&real, path, status);
}

int hook_stat64(const char *path, void *status) {
    static original real = {.symbol = "stat64"};
    return stat_through(&real, path, status);
}

int hook_stat_time64(const char *path, void *status) {
    static original real = {.symbol = "__stat64_time64"};
    return stat_through(&real, path, status);
}

int hook_statx(int folder, const char *path, int flags, unsigned mask, struct statx *status) {
    static original real = {.symbol = "statx"};
    statx_function *function = address_of(&real);
    int result = function ? function(folder, path, flags, mask, status) : -1;
    if (result != 0 || !S_ISREG(status->stx_mode) || !path || (folder != AT_FDCWD && *path != '/'))
        return result;
    span text = disk_patched_text(path);
    if (text.at) {
        status->stx_size = text.size;
        status->stx_mtime = (struct statx_timestamp){.tv_sec = disk_time_of(text)};
    }
    return result;
}
