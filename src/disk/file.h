/* Reads and writes one whole file. Any thread may. */
#ifndef DISK_FILE_H
#define DISK_FILE_H

#include "text/buffer.h"

/* What errno says, with a lack of memory worded as ours. */
const char *disk_error(void);

/* Returns what went wrong, or NULL. */
const char *disk_read(const char *path, bool only_regular, buffer *out);

/* A file or a folder that does not exist yet. */
typedef struct {
    const char *path;
    span text;         /* Its `at` is NULL for a folder. */
    const char *model; /* A file takes the owner and the mode of this one, if there is one. */
    bool sync;
} disk_entry;

/* These return errno, or 0. The first leaves nothing behind when it fails. */
int disk_create(const disk_entry *entry);
/* Writes to a device or a pipe. */
int disk_send(const char *path, span text);

#endif
