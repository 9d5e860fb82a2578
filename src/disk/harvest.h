/* Gathers the words of many files. A second thread starts on them while more are still being found.
 * Only the owner calls these functions. */
#ifndef DISK_HARVEST_H
#define DISK_HARVEST_H

#include <pthread.h>

#include "hashtab/table.h"

typedef struct harvest_file {
    struct harvest_file *next;
    uint32_t turn;   /* See hashtab.turn. */
    bool is_scanned; /* Not if it is unreadable, or not plain UTF-8. */
    char path[];
} harvest_file;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t has_work;
    pthread_t thread;
    bool is_open, has_thread, may_get_more;
    harvest_file *first, *last;
    harvest_file *waiting; /* The first that nobody has started on. */
    size_t count;
    hashtab threads_words;
} harvest;

/* It takes a zeroed harvest. */
void harvest_open(harvest *self);
/* Drops all that has not been started, and waits for the rest. It may be called again. */
void harvest_close(harvest *self);

/* It copies the path. False if memory runs out. */
bool harvest_add(harvest *self, const char *path, uint32_t turn);
/* Scans what is left, and adds all the words. No file may be added afterwards. */
void harvest_finish(harvest *self, hashtab *words);

#endif
