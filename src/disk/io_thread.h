/* A second thread, which reads and parses files before they are patched and writes them afterwards.
 *
 * Its owner never waits for work that it could do itself, so all goes on in the same way if the
 * thread is slow, or if there is none. Only the owner calls these functions. */
#ifndef DISK_IO_THREAD_H
#define DISK_IO_THREAD_H

#include <pthread.h>

#include "disk/file.h"
#include "qml/tree.h"

enum { IO_THREAD_MOST_FILES_AHEAD = 64 };

typedef struct {
    buffer bytes;
    qml_document document; /* Of those bytes. It has no root if they are not QML. */
    bool is_readable;
} io_thread_file;

typedef struct {
    buffer paths; /* Of `const char *`. */
    size_t started, taken;
    size_t bytes_ahead;
    /* The file with a number is at that number modulo the size. */
    io_thread_file ring[IO_THREAD_MOST_FILES_AHEAD];
    bool is_ready[IO_THREAD_MOST_FILES_AHEAD];
} io_thread_reads;

typedef struct {
    struct io_thread_order *first, *last;
    size_t ordered, started, running;
    bool is_making_folder; /* Later entries may go into it, so they wait. */
    int error;
    size_t failed; /* The number of the entry that met the error. */
} io_thread_writes;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t has_work, has_result;
    pthread_t thread;
    bool is_open, has_thread, is_asleep;
    io_thread_reads reads;
    io_thread_writes writes;
} io_thread;

/* It takes a zeroed io_thread. */
void io_thread_open(io_thread *self);
/* Drops all that has not been started, and waits for the rest. It may be called again. */
void io_thread_close(io_thread *self);

/* Adds a file to those that will be taken, in order. The path must outlive the I/O thread. False if
 * memory runs out. */
bool io_thread_read_ahead(io_thread *self, const char *path);
/* The path of the file that comes next, or NULL. */
const char *io_thread_next_path(const io_thread *self);
/* Hands that file over. */
io_thread_file io_thread_take(io_thread *self);

/* Creates the entry after those before it. It copies the paths, and takes over the buffer, in which
 * a file's text must lie. False if memory runs out, or has run out for the buffer. */
bool io_thread_order(io_thread *self, const disk_entry *entry, buffer text);
/* Waits until all is written. Returns 0; or errno, and which entry met it, counted from 0. */
int io_thread_finish(io_thread *self, size_t *failed);

#endif
