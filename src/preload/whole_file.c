#include "preload/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_STEP = 64 << 10, TEMPORARY_NAME_SIZE = 64 };

bool whole_file_read(const char *path, buffer *out) {
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return false;
    ssize_t got = -1;
    while (buffer_reserve(out, READ_STEP)) {
        got = read(file, out->at + out->size, out->capacity - out->size);
        if (got > 0)
            out->size += (size_t)got;
        else if (got == 0 || errno != EINTR)
            break;
    }
    close(file);
    return got == 0;
}

bool whole_file_write(int file, span text) {
    while (text.size) {
        ssize_t written = write(file, text.at, text.size);
        if (written < 0 && errno != EINTR)
            return false;
        text = span_from(text, written > 0 ? (size_t)written : 0);
    }
    return true;
}

/* The file is opened each time, since a program may close descriptors that it does not know. */
void whole_file_append(const char *path, span text) {
    int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return;
    (void)whole_file_write(file, text);
    close(file);
}

/* The temporary file lies at the top, where `run` looks for any that is left. */
static bool save_in(int top, int folder, const char *name, span text) {
    static atomic_uint saves;
    char temporary[TEMPORARY_NAME_SIZE];
    (void)snprintf(temporary, sizeof temporary, ".qmldiff-dump-%d-%u.tmp", (int)getpid(), saves++);
    int file = openat(top, temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return false;
    bool is_written = whole_file_write(file, text);
    if (close(file) == 0 && is_written && renameat(top, temporary, folder, name) == 0)
        return true;
    (void)unlinkat(top, temporary, 0);
    return false;
}

bool whole_file_save_below(const char *folder, const char *path, span text) {
    char parts[PATH_MAX];
    if (snprintf(parts, sizeof parts, "%s", path + 1) >= PATH_MAX)
        return false;
    int top = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (top < 0)
        return false;
    int current = fcntl(top, F_DUPFD_CLOEXEC, 0);
    char *name = parts;
    for (char *slash; current >= 0 && (slash = strchr(name, '/')); name = slash + 1) {
        *slash = '\0';
        (void)mkdirat(current, name, 0777);
        int inner = openat(current, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        close(current);
        current = inner;
    }
    bool is_saved = current >= 0 && save_in(top, current, name, text);
    if (current >= 0)
        close(current);
    close(top);
    return is_saved;
}
