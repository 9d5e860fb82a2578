#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dup3 and memmem */
#include "preload/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qmldiff_private.h"
#include "text/span.h"

/* A child process gets the variable but not the descriptor, so its number is one that is seldom
 * used. */
enum { LOWEST_DESCRIPTOR = 900, SHA1_DIGITS = 40 };

typedef struct {
    char text[sizeof "0123456789abcdef"];
} digits;

static struct {
    char path[sizeof "/proc/self/fd/2147483647/"];
    int descriptor;
    uint64_t sum; /* Of the program, and of what was patched before the folder was chosen. */
    char *folder;
    bool is_chosen, has_grown;
} cache = {.descriptor = -1};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static digits digits_of(uint64_t number) {
    digits written;
    (void)snprintf(written.text, sizeof written.text, "%016" PRIx64, number);
    return written;
}

static void lead_to(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        (void)dup3(file, cache.descriptor, O_CLOEXEC);
        close(file);
    }
}

void cache_start(void) {
    int nowhere = open("/dev/null", O_RDONLY | O_CLOEXEC);
    cache.descriptor = fcntl(nowhere, F_DUPFD_CLOEXEC, LOWEST_DESCRIPTOR);
    close(nowhere);
    cache.sum = qmldiff_private_program_stamp();
    (void)snprintf(cache.path, sizeof cache.path, "/proc/self/fd/%d/", cache.descriptor);
    (void)setenv("QML_DISK_CACHE_PATH", cache.descriptor < 0 ? "/dev/null" : cache.path, true);
}

/* A seal is a link whose target is a fingerprint of what it seals. */
static bool is_sealed(const char *seal, digits expected) {
    digits found = {0};
    return readlinkat(cache.descriptor, seal, found.text, sizeof found.text - 1) > 0 &&
           strcmp(found.text, expected.text) == 0;
}

static void do_without(void) {
    lead_to("/dev/null");
    free(cache.folder);
    cache.folder = NULL;
}

/* A file that is patched after the folder was chosen must have the text that it had the last time.
 */
static void check_late_text(digits name, digits contents) {
    char *folder = qmldiff_private_cache("cache_folder", digits_of(cache.sum).text);
    if (!folder || strcmp(folder, cache.folder) != 0) {
        /* A mod has failed on this file, and is left out from now on. */
        do_without();
    } else if (!is_sealed(name.text, contents) &&
               symlinkat(contents.text, cache.descriptor, name.text) != 0 &&
               !is_sealed(name.text, contents)) {
        free(qmldiff_private_cache("discard_cache", cache.folder));
        do_without();
    }
    free(folder);
}

void cache_note_text(const char *path, span text) {
    if (qmldiff_private_is_in_trial())
        return;
    uint64_t name = qmldiff_private_fingerprint(path, strlen(path), 0);
    uint64_t contents = qmldiff_private_fingerprint(text.at, text.size, name);
    pthread_mutex_lock(&lock);
    if (!cache.is_chosen)
        cache.sum += contents;
    else if (cache.folder)
        check_late_text(digits_of(name), digits_of(contents));
    pthread_mutex_unlock(&lock);
}

/* Returns its name, or NULL if the path is no entry of a cache. */
static const char *entry_name(const char *path) {
    const char *name = path ? strrchr(path, '/') : NULL;
    if (!name || strspn(name + 1, "0123456789abcdef") != SHA1_DIGITS)
        return NULL;
    const char *suffix = name + 1 + SHA1_DIGITS;
    return span_among((span){suffix, strlen(suffix)}, ".qmlc .jsc .mjsc ") ? name + 1 : NULL;
}

bool cache_is_entry(const char *path) {
    return entry_name(path) != NULL;
}

bool cache_is_ours(const char *path) {
    return cache.descriptor >= 0 && strncmp(path, cache.path, strlen(cache.path)) == 0 &&
           !qmldiff_private_is_in_trial();
}

static void choose_folder(void) {
    cache.is_chosen = true;
    cache.folder = qmldiff_private_cache("cache_folder", digits_of(cache.sum).text);
    if (cache.folder)
        lead_to(cache.folder);
    /* Those that were used last are kept. */
    if (cache.folder)
        (void)utimensat(AT_FDCWD, cache.folder, NULL, 0);
}

/* Whatever writes to an entry, or replaces it, changes this. */
static digits state_of(const char *name) {
    struct stat status = {0};
    (void)fstatat(cache.descriptor, name, &status, AT_SYMLINK_NOFOLLOW);
    int64_t facts[] = {(int64_t)status.st_ino, status.st_size, status.st_ctim.tv_sec,
                       status.st_ctim.tv_nsec};
    return digits_of(qmldiff_private_fingerprint((const char *)facts, sizeof facts, 0));
}

static void seal_entry(const char *name, const char *seal) {
    bool is_new = unlinkat(cache.descriptor, seal, 0) != 0;
    (void)symlinkat(state_of(name).text, cache.descriptor, seal);
    if (is_new && !cache.has_grown) {
        cache.has_grown = true;
        free(qmldiff_private_cache("trim_caches", cache.folder));
    }
}

/* Qt trusts the bytes of an entry, and crashes on a damaged one. */
static void remove_unless_sealed(const char *name, const char *seal) {
    if (!is_sealed(seal, state_of(name)) && unlinkat(cache.descriptor, name, 0) != 0 &&
        errno != ENOENT)
        do_without();
}

static void with_entry(const char *path, void (*act)(const char *name, const char *seal)) {
    char seal[NAME_MAX];
    (void)snprintf(seal, sizeof seal, "%s.seal", entry_name(path));
    pthread_mutex_lock(&lock);
    if (!cache.is_chosen)
        choose_folder();
    if (cache.folder)
        act(entry_name(path), seal);
    pthread_mutex_unlock(&lock);
}

void cache_before_reading(const char *path) {
    with_entry(path, remove_unless_sealed);
}

void cache_after_naming(const char *path) {
    with_entry(path, seal_entry);
}
