/* A second thread, which reads and parses files before they are patched and writes them afterwards.
 *
 * Its owner never waits for work that it could do itself, so all goes on in the same way if the
 * thread is slow, or if there is none. Only the owner calls these functions. */
#ifndef DISK_COURIER_H
#define DISK_COURIER_H

#include <pthread.h>

#include "disk/file.h"
#include "qml/tree.h"

enum { COURIER_MOST_FILES_AHEAD = 64 };

typedef struct {
    buffer bytes;
    qml_document document; /* Of those bytes. It has no root if they are not QML. */
    bool is_readable;
} courier_file;

typedef struct {
    const char **paths;
    size_t count, started, taken;
    size_t bytes_ahead;
    /* The file with a number is at that number modulo the size. */
    courier_file ring[COURIER_MOST_FILES_AHEAD];
    bool is_ready[COURIER_MOST_FILES_AHEAD];
} courier_reads;

typedef struct {
    struct courier_order *first, *last;
    size_t ordered, started, running;
    bool is_making_folder; /* Later entries may go into it, so they wait. */
    int error;
    size_t failed; /* The number of the entry that met the error. */
} courier_writes;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t has_work, has_result;
    pthread_t thread;
    bool is_open, has_thread, is_asleep;
    courier_reads reads;
    courier_writes writes;
} courier;

/* It takes a zeroed courier. */
void courier_open(courier *self);
/* Drops all that has not been started, and waits for the rest. It may be called again. */
void courier_close(courier *self);

/* May be called once. The list and its texts must outlive the courier. */
void courier_read_ahead(courier *self, const char **paths, size_t count);
/* The path of the file that comes next, or NULL. */
const char *courier_next_path(const courier *self);
/* Hands that file over. */
courier_file courier_take(courier *self);

/* Creates the entry after those before it. It copies the paths, and takes over the buffer, in which
 * a file's text must lie. False if memory runs out, or has run out for the buffer. */
bool courier_order(courier *self, const disk_entry *entry, buffer text);
/* Waits until all is written. Returns 0; or errno, and which entry met it, counted from 0. */
int courier_finish(courier *self, size_t *failed);

#endif
