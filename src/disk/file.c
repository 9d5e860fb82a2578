/* Whole files, through the system's own calls. */
#include "disk/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "text/limits.h"

enum { READ_STEP = 64 << 10, PERMISSION_BITS = 07777 };

const char *disk_error(void) {
    return errno == ENOMEM ? OUT_OF_MEMORY : strerror(errno);
}

static const char *read_all(int file, bool only_regular, buffer *out) {
    struct stat status;
    if (fstat(file, &status) != 0)
        return disk_error();
    bool regular = S_ISREG(status.st_mode);
    if (S_ISDIR(status.st_mode) || (only_regular && !regular))
        return S_ISDIR(status.st_mode) ? "it is a folder" : "it is not a regular file";
    if (status.st_size > (off_t)LIMIT_FILE_SIZE)
        return LIMIT_FILE_SIZE_MESSAGE;
    size_t expected = regular ? (size_t)status.st_size : 0;
    while (out->size <= LIMIT_FILE_SIZE) {
        if (!buffer_reserve(out, expected > out->size ? expected - out->size + 1 : READ_STEP))
            return OUT_OF_MEMORY;
        ssize_t got = read(file, out->at + out->size, out->capacity - out->size);
        if (got < 0 && errno != EINTR)
            return disk_error();
        out->size += got > 0 ? (size_t)got : 0;
        if (got == 0 || (expected && out->size == expected))
            return NULL;
    }
    return LIMIT_FILE_SIZE_MESSAGE;
}

const char *disk_read(const char *path, bool only_regular, buffer *out) {
    int file = open(path, O_RDONLY | O_CLOEXEC | (only_regular ? O_NONBLOCK : 0));
    if (file < 0)
        return disk_error();
    const char *error = read_all(file, only_regular, out);
    close(file);
    return error;
}

static int write_all(int file, span text) {
    while (text.size) {
        ssize_t written = write(file, text.at, text.size);
        if (written < 0 && errno != EINTR)
            return -1;
        text = span_from(text, written > 0 ? (size_t)written : 0);
    }
    return 0;
}

static int copy_ownership(int file, const char *model) {
    struct stat status;
    if (!*model || stat(model, &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    /* Only a privileged user can give a file away, so failing to is no error. */
    if (fchown(file, status.st_uid, status.st_gid) != 0)
        status.st_mode &= ~(mode_t)(S_ISUID | S_ISGID);
    return fchmod(file, status.st_mode & PERMISSION_BITS);
}

int disk_create(const disk_entry *entry) {
    if (!entry->text.at)
        return mkdir(entry->path, 0777) == 0 ? 0 : errno;
    int file = open(entry->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return errno;
    bool failed = copy_ownership(file, entry->model) || write_all(file, entry->text) ||
                  (entry->sync && fsync(file));
    int error = failed ? errno : 0;
    if (close(file) != 0 && !error)
        error = errno;
    if (error)
        unlink(entry->path);
    return error;
}

int disk_send(const char *path, span text) {
    int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return errno;
    int error = write_all(file, text) == 0 ? 0 : errno;
    close(file);
    return error;
}
