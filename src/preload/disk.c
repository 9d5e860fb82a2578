#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for memfd_create */
#include "preload/disk.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "guard/qt.h"
#include "preload/session.h"
#include "preload/whole_file.h"
#include "qmldiff_private.h"
#include "resource/writer.h"

/* Each file is patched once, and again if it changes, or the guard leaves a mod out. */
typedef struct known_file {
    struct known_file *next;
    struct stat status;
    unsigned generation;
    char *patched;
    char path[];
} known_file;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static known_file *known_files;

static bool is_same_version(const struct stat *a, const struct stat *b) {
    return a->st_size == b->st_size && a->st_mtim.tv_sec == b->st_mtim.tv_sec &&
           a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

/* The caller holds the lock. */
static const char *text_of(const char *path, const struct stat *status) {
    unsigned generation = qmldiff_private_generation();
    for (known_file *file = known_files; file; file = file->next)
        if (is_same_version(&file->status, status) && strcmp(file->path, path) == 0 &&
            (file->generation == generation || !file->patched))
            return file->patched;
    known_file *file = malloc(sizeof *file + strlen(path) + 1);
    if (!file)
        return NULL;
    *file = (known_file){.next = known_files, .status = *status, .generation = generation};
    memcpy(file->path, path, strlen(path) + 1);
    known_files = file;
    buffer original = {0};
    if (session_offer(path) && whole_file_read(path, &original)) {
        session_dump(path, buffer_span(&original));
        file->patched = session_patch_disk_file(path, buffer_span(&original));
    }
    buffer_free(&original);
    return file->patched;
}

/* Does what `stat` and `realpath` do for a regular file. The second asks about each folder on the
 * way, and Qt reads a folder's files in a row, so the answer for the last folder is kept. The
 * caller holds the lock. */
static bool find_real_file(const char *path, char real[PATH_MAX], struct stat *status) {
    static char folder[PATH_MAX], real_folder[PATH_MAX];
    if (lstat(path, status) != 0)
        return false;
    const char *name = strrchr(path, '/');
    if (*path != '/' || name == path || !S_ISREG(status->st_mode))
        return realpath(path, real) && stat(real, status) == 0 && S_ISREG(status->st_mode);
    if (!span_equal((span){folder, strlen(folder)}, span_between(path, name))) {
        (void)snprintf(folder, sizeof folder, "%.*s", (int)(name - path), path);
        if (!realpath(folder, real_folder)) {
            folder[0] = '\0';
            return false;
        }
    }
    return snprintf(real, PATH_MAX, "%s%s", real_folder, name) < PATH_MAX;
}

/* Qt asks about each file several times. The caller holds the lock. */
static bool is_known_as_unpatched(const char *path) {
    for (const known_file *file = known_files; file; file = file->next)
        if (strcmp(file->path, path) == 0)
            return !file->patched;
    return false;
}

span disk_patched_text(const char *path) {
    int saved = errno;
    const char *text = NULL;
    if (path && !session_is_entered() && session_is_source(path) && qt_has_qml() &&
        session_enter()) {
        char real[PATH_MAX];
        struct stat status;
        pthread_mutex_lock(&lock);
        if (!is_known_as_unpatched(path) && find_real_file(path, real, &status))
            text = text_of(real, &status);
        pthread_mutex_unlock(&lock);
        session_leave();
    }
    errno = saved;
    return (span){text, text ? strlen(text) : 0};
}

bool disk_is_stale_twin(const char *path) {
    char source[PATH_MAX];
    size_t size = path ? strlen(path) : 0;
    if (!size || size >= sizeof source || path[size - 1] != 'c')
        return false;
    memcpy(source, path, size - 1);
    source[size - 1] = '\0';
    return disk_patched_text(source).at != NULL;
}

int disk_open_text(span text, bool closes_on_exec) {
    int file = memfd_create("qmldiff", closes_on_exec ? MFD_CLOEXEC : 0);
    if (file < 0)
        return -1;
    struct timespec times[] = {{.tv_sec = resource_time_of(text)},
                               {.tv_sec = resource_time_of(text)}};
    if (whole_file_write(file, text) && lseek(file, 0, SEEK_SET) == 0 && futimens(file, times) == 0)
        return file;
    close(file);
    return -1;
}
