/* The hooks on libc, through which Qt reads patched files from disk. Which of each family a Qt
 * calls depends on the glibc that it was built with, so all are here. Nothing here may call one of
 * them by name, since those are the hooks themselves. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for statx and dlvsym */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "guard/qt.h"
#include "preload/cache.h"
#include "preload/disk.h"
#include "preload/session.h"
#include "resource/writer.h"

/* The arguments that a function has besides its path. */
enum { HAS_FOLDER = 1, HAS_VERSION = 2 };

typedef struct {
    const char *symbol;
    int arguments;
    void *_Atomic address;
} original;

/* What a call is about. */
typedef struct {
    int folder;
    const char *path;
    int flags;
} subject;

enum { DESCRIPTOR_PATH_SIZE = 32 };

static void *address_of(original *function) {
    /* Since 2.33, glibc has the `__xstat` family only under the version that brought it. */
    static const char *const versions[] = {"GLIBC_2.2.5", "GLIBC_2.4", "GLIBC_2.17"};
    if (!function->address)
        function->address = dlsym(RTLD_NEXT, function->symbol);
    for (size_t i = 0; !function->address && i < sizeof versions / sizeof *versions; i++)
        function->address = dlvsym(RTLD_NEXT, function->symbol, versions[i]);
    if (!function->address)
        errno = ENOSYS;
    return function->address;
}

/* NULL if it starts from a folder that we do not know. Qt never asks in that way. */
static const char *whole_path(subject of) {
    return of.path && (of.folder == AT_FDCWD || *of.path == '/') ? of.path : NULL;
}

/* Returns whether the path is an entry of any cache but ours, which Qt must not see. For one of
 * ours, it calls `act`, if there is one. */
static bool meet_cache(const char *path, void (*act)(const char *path)) {
    int saved = errno;
    bool is_foreign = false;
    if (cache_is_entry(path) && !session_is_entered() && qt_has_qml() && session_enter()) {
        is_foreign = !cache_is_ours(path);
        if (!is_foreign && act)
            act(path);
        session_leave();
    }
    errno = saved;
    return is_foreign;
}

static bool is_foreign_cache(const char *path) {
    return meet_cache(path, NULL);
}

static int open_through(original *real, subject of, va_list rest) {
    bool has_mode = (of.flags & O_CREAT) || (of.flags & O_TMPFILE) == O_TMPFILE;
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): each caller has started it */
    mode_t mode = has_mode ? va_arg(rest, mode_t) : 0;
    if ((of.flags & O_ACCMODE) == O_RDONLY && !(of.flags & (O_CREAT | O_PATH | O_DIRECTORY))) {
        const char *path = whole_path(of);
        span text = disk_patched_text(path);
        if (text.at)
            return disk_open_text(text, of.flags & O_CLOEXEC);
        bool is_hidden = cache_is_entry(path) ? meet_cache(path, cache_before_reading)
                                              : disk_is_stale_twin(path);
        if (is_hidden) {
            errno = ENOENT;
            return -1;
        }
    }
    void *function = address_of(real);
    if (!function)
        return -1;
    if (real->arguments & HAS_FOLDER)
        return ((int (*)(int, const char *, int, ...))function)(of.folder, of.path, of.flags, mode);
    return ((int (*)(const char *, int, ...))function)(of.path, of.flags, mode);
}

#define OPEN_HOOK(name, arguments, folder, ...)                                                    \
    int hook_##name(__VA_ARGS__, int flags, ...) STANDS_FOR(#name);                                \
    int hook_##name(__VA_ARGS__, int flags, ...) {                                                 \
        static original real = {#name, arguments, NULL};                                           \
        va_list rest;                                                                              \
        va_start(rest, flags);                                                                     \
        int file = open_through(&real, (subject){folder, path, flags}, rest);                      \
        va_end(rest);                                                                              \
        return file;                                                                               \
    }
#define OPEN(name) OPEN_HOOK(name, 0, AT_FDCWD, const char *path)
#define OPEN_AT(name) OPEN_HOOK(name, HAS_FOLDER, folder, int folder, const char *path)

OPEN(open)
OPEN(open64)
OPEN(__open_2)
OPEN(__open64_2)
OPEN_AT(openat)
OPEN_AT(openat64)
OPEN_AT(__openat_2)
OPEN_AT(__openat64_2)

static int call_stat(original *real, int version, subject of, void *status) {
    void *function = address_of(real);
    if (!function)
        return -1;
    switch (real->arguments) {
    case HAS_VERSION | HAS_FOLDER:
        return ((int (*)(int, int, const char *, void *, int))function)(version, of.folder, of.path,
                                                                        status, of.flags);
    case HAS_FOLDER:
        return ((int (*)(int, const char *, void *, int))function)(of.folder, of.path, status,
                                                                   of.flags);
    case HAS_VERSION:
        return ((int (*)(int, const char *, void *))function)(version, of.path, status);
    default:
        return ((int (*)(const char *, void *))function)(of.path, status);
    }
}

static bool is_link(const char *path) {
    char first;
    int saved = errno;
    bool has_target = readlink(path, &first, 1) > 0;
    errno = saved;
    return has_target;
}

/* Each of these functions has a structure of its own, so it is asked about another file instead.
 * `following` is its twin that follows links. */
static int stat_through(original *real, original *following, int version, subject of,
                        void *status) {
    const char *path = whole_path(of);
    /* Qt writes no cache entry where there is a folder. */
    if (is_foreign_cache(path))
        return call_stat(following, version, (subject){AT_FDCWD, "/", 0}, status);
    span text = disk_patched_text(path);
    bool is_about_link = text.at && (of.flags & AT_SYMLINK_NOFOLLOW) && is_link(path);
    int file = text.at && !is_about_link ? disk_open_text(text, true) : -1;
    if (file < 0)
        return call_stat(real, version, of, status);
    char stand_in[DESCRIPTOR_PATH_SIZE];
    (void)snprintf(stand_in, sizeof stand_in, "/proc/self/fd/%d", file);
    int result = call_stat(following, version, (subject){AT_FDCWD, stand_in, 0}, status);
    close(file);
    return result;
}

#define STAT_HOOK(name, twin, arguments, version, folder, flags, ...)                              \
    int hook_##name(__VA_ARGS__) STANDS_FOR(#name);                                                \
    int hook_##name(__VA_ARGS__) {                                                                 \
        static original real = {#name, arguments, NULL}, following = {#twin, arguments, NULL};     \
        return stat_through(&real, &following, version, (subject){folder, path, flags}, status);   \
    }

/* A family is `stat`, `lstat` and `fstatat` for one structure. */
#define FAMILY(plain, of_link, at)                                                                 \
    STAT_HOOK(plain, plain, 0, 0, AT_FDCWD, 0, const char *path, void *status)                     \
    STAT_HOOK(of_link, plain, 0, 0, AT_FDCWD, AT_SYMLINK_NOFOLLOW, const char *path, void *status) \
    STAT_HOOK(at, at, HAS_FOLDER, 0, folder, flags, int folder, const char *path, void *status,    \
              int flags)
#define VERSIONED_FAMILY(plain, of_link, at)                                                       \
    STAT_HOOK(plain, plain, HAS_VERSION, version, AT_FDCWD, 0, int version, const char *path,      \
              void *status)                                                                        \
    STAT_HOOK(of_link, plain, HAS_VERSION, version, AT_FDCWD, AT_SYMLINK_NOFOLLOW, int version,    \
              const char *path, void *status)                                                      \
    STAT_HOOK(at, at, HAS_VERSION | HAS_FOLDER, version, folder, flags, int version, int folder,   \
              const char *path, void *status, int flags)

FAMILY(stat, lstat, fstatat)
FAMILY(stat64, lstat64, fstatat64)
FAMILY(__stat64_time64, __lstat64_time64, __fstatat64_time64)
VERSIONED_FAMILY(__xstat, __lxstat, __fxstatat)
VERSIONED_FAMILY(__xstat64, __lxstat64, __fxstatat64)

typedef int statx_function(int folder, const char *path, int flags, unsigned mask,
                           struct statx *status);
statx_function hook_statx STANDS_FOR("statx");

int hook_statx(int folder, const char *path, int flags, unsigned mask, struct statx *status) {
    static original real = {.symbol = "statx"};
    const char *whole = whole_path((subject){folder, path, flags});
    statx_function *function = address_of(&real);
    int result =
        function ? function(folder, is_foreign_cache(whole) ? "/" : path, flags, mask, status) : -1;
    if (result != 0 || !S_ISREG(status->stx_mode))
        return result;
    span text = disk_patched_text(whole);
    if (text.at) {
        status->stx_size = text.size;
        status->stx_mtime = (struct statx_timestamp){.tv_sec = resource_time_of(text)};
    }
    return result;
}

/* Qt gives a finished entry of its cache its name with one of these two. */
int hook_rename(const char *from, const char *to) STANDS_FOR("rename");
int hook_rename(const char *from, const char *to) {
    static original real = {"rename", 0, NULL};
    void *function = address_of(&real);
    int result = function ? ((int (*)(const char *, const char *))function)(from, to) : -1;
    if (result == 0)
        meet_cache(to, cache_after_naming);
    return result;
}

typedef int link_function(int from_folder, const char *from, int folder, const char *to, int flags);

link_function hook_linkat STANDS_FOR("linkat");
int hook_linkat(int from_folder, const char *from, int folder, const char *to, int flags) {
    static original real = {"linkat", HAS_FOLDER, NULL};
    void *function = address_of(&real);
    int result = function ? ((link_function *)function)(from_folder, from, folder, to, flags) : -1;
    if (result == 0)
        meet_cache(whole_path((subject){folder, to, 0}), cache_after_naming);
    return result;
}
