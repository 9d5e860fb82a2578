/* Gathers the words of many files. A second thread starts on them while more are still being found.
 * Only the owner calls these functions. */
#ifndef DISK_WORD_COLLECTOR_H
#define DISK_WORD_COLLECTOR_H

#include <pthread.h>

#include "hashtab/table.h"

typedef struct word_collector_file {
    struct word_collector_file *next;
    uint32_t turn;   /* See hashtab.turn. */
    bool is_scanned; /* Not if it is unreadable, or not plain UTF-8. */
    char path[];
} word_collector_file;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t has_work;
    pthread_t thread;
    bool is_open, has_thread, may_get_more;
    word_collector_file *first, *last;
    word_collector_file *waiting; /* The first that nobody has started on. */
    size_t count;
    hashtab threads_words;
} word_collector;

/* It takes a zeroed word_collector. */
void word_collector_open(word_collector *self);
/* Drops all that has not been started, and waits for the rest. It may be called again. */
void word_collector_close(word_collector *self);

/* It copies the path. False if memory runs out. */
bool word_collector_add(word_collector *self, const char *path, uint32_t turn);
/* Scans what is left, and adds all the words. No file may be added afterwards. */
void word_collector_finish(word_collector *self, hashtab *words);

#endif
