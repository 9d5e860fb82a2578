/* The thread and its owner take files from one list, and each fills a table of its own. */
#include "disk/word_collector.h"

#include <stdlib.h>

#include "disk/file.h"
#include "hashtab/words.h"
#include "text/chars.h"

enum { FILES_WORTH_A_THREAD = 32 };

/* NULL once there are no more. */
static word_collector_file *take_file(word_collector *self) {
    pthread_mutex_lock(&self->lock);
    while (!self->waiting && self->may_get_more)
        pthread_cond_wait(&self->has_work, &self->lock);
    word_collector_file *file = self->waiting;
    if (file)
        self->waiting = file->next;
    pthread_mutex_unlock(&self->lock);
    return file;
}

static void scan_files(word_collector *self, hashtab *words) {
    buffer bytes = {0};
    recent_words *recent = calloc(1, sizeof *recent);
    for (word_collector_file *file; (file = take_file(self));) {
        bool is_readable = !disk_read(file->path, true, buffer_clear(&bytes));
        span text = buffer_span(&bytes);
        file->is_scanned =
            is_readable && !memchr(text.at, 0, text.size) && text_valid_prefix(text) == text.size;
        words->turn = file->turn;
        if (file->is_scanned)
            hashtab_add_words(words, recent, text);
    }
    free(recent);
    buffer_free(&bytes);
}

static void *work(void *context) {
    word_collector *self = context;
    /* On the stack, it shares no cache line with the lock. */
    hashtab words = {0};
    scan_files(self, &words);
    self->threads_words = words;
    return NULL;
}

static void end_list(word_collector *self, bool drops_waiting) {
    pthread_mutex_lock(&self->lock);
    self->may_get_more = false;
    if (drops_waiting)
        self->waiting = NULL;
    pthread_cond_signal(&self->has_work);
    pthread_mutex_unlock(&self->lock);
}

static void join_thread(word_collector *self) {
    if (self->has_thread)
        pthread_join(self->thread, NULL);
    self->has_thread = false;
}

void word_collector_open(word_collector *self) {
    self->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    self->has_work = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    self->is_open = self->may_get_more = true;
}

void word_collector_close(word_collector *self) {
    if (!self->is_open)
        return;
    end_list(self, true);
    join_thread(self);
    for (word_collector_file *file; (file = self->first); free(file))
        self->first = file->next;
    hashtab_free(&self->threads_words);
    pthread_cond_destroy(&self->has_work);
    pthread_mutex_destroy(&self->lock);
    self->is_open = false;
}

bool word_collector_add(word_collector *self, const char *path, uint32_t turn) {
    size_t path_size = strlen(path) + 1;
    word_collector_file *file = calloc(1, sizeof *file + path_size);
    if (!file)
        return false;
    file->turn = turn;
    memcpy(file->path, path, path_size);
    pthread_mutex_lock(&self->lock);
    *(self->first ? &self->last->next : &self->first) = file;
    self->last = file;
    if (!self->waiting)
        self->waiting = file;
    pthread_cond_signal(&self->has_work);
    pthread_mutex_unlock(&self->lock);
    if (++self->count == FILES_WORTH_A_THREAD)
        self->has_thread = pthread_create(&self->thread, NULL, work, self) == 0;
    return true;
}

void word_collector_finish(word_collector *self, hashtab *words) {
    end_list(self, false);
    scan_files(self, words);
    join_thread(self);
    /* Adding the smaller table to the larger saves the hashtab workload 6% of its instructions. */
    if (self->threads_words.count > words->count) {
        hashtab smaller = *words;
        *words = self->threads_words;
        self->threads_words = smaller;
    }
    hashtab_add_all(words, &self->threads_words);
    hashtab_free(&self->threads_words);
}
