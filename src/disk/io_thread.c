/* The thread and its owner share two queues under one lock, which neither holds while it works. */
#include "disk/io_thread.h"

#include <signal.h>
#include <stdlib.h>

#include "qml/parser.h"

enum {
    STACK_SIZE = 1 << 20, /* musl's default is too small for the parser. */
    MOST_BYTES_AHEAD = 192 << 10,
    /* Waking the thread costs about as much as a small file does, so it gets several at once. */
    ORDERS_WORTH_WAKING = 16,
};

typedef struct io_thread_order {
    struct io_thread_order *next;
    disk_entry entry;
    buffer text;
    char paths[];
} order;

static void free_order(order *self) {
    buffer_free(&self->text);
    free(self);
}

static size_t path_count(const io_thread_reads *reads) {
    return BUFFER_COUNT(&reads->paths, const char *);
}

static bool has_room_ahead(const io_thread_reads *reads, size_t most_files, size_t most_bytes) {
    return reads->started < path_count(reads) && reads->started - reads->taken < most_files &&
           reads->bytes_ahead < most_bytes;
}

static io_thread_file read_and_parse(const char *path) {
    io_thread_file file = {0};
    file.is_readable = !disk_read(path, true, &file.bytes);
    if (file.is_readable)
        qml_parse_if_plain(&file.document, buffer_span(&file.bytes));
    return file;
}

/* The next two are called with the lock, and return whether there was anything to do. */
static bool read_one(io_thread *self) {
    io_thread_reads *reads = &self->reads;
    if (!has_room_ahead(reads, IO_THREAD_MOST_FILES_AHEAD, MOST_BYTES_AHEAD))
        return false;
    size_t number = reads->started++;
    const char *path = BUFFER_ITEMS(&reads->paths, const char *)[number];
    pthread_mutex_unlock(&self->lock);
    io_thread_file file = read_and_parse(path);
    pthread_mutex_lock(&self->lock);
    reads->ring[number % IO_THREAD_MOST_FILES_AHEAD] = file;
    reads->is_ready[number % IO_THREAD_MOST_FILES_AHEAD] = true;
    reads->bytes_ahead += file.bytes.size;
    return true;
}

static bool write_one(io_thread *self) {
    io_thread_writes *writes = &self->writes;
    order *next = writes->first;
    if (!next || writes->is_making_folder || writes->error)
        return false;
    size_t number = writes->started++;
    bool is_folder = !next->entry.text.at;
    writes->first = next->next;
    writes->is_making_folder = is_folder;
    writes->running++;
    pthread_mutex_unlock(&self->lock);
    int error = disk_create(&next->entry);
    free_order(next);
    pthread_mutex_lock(&self->lock);
    writes->running--;
    if (is_folder)
        writes->is_making_folder = false;
    if (error && (!writes->error || number < writes->failed)) {
        writes->error = error;
        writes->failed = number;
    }
    return true;
}

/* Writing comes first, since the owner can do the reading. */
static void *work(void *context) {
    io_thread *self = context;
    pthread_mutex_lock(&self->lock);
    while (self->is_open) {
        if (write_one(self) || read_one(self)) {
            pthread_cond_signal(&self->has_result);
        } else {
            self->is_asleep = true;
            pthread_cond_wait(&self->has_work, &self->lock);
        }
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static void wake(io_thread *self) {
    pthread_attr_t attributes;
    if (self->is_asleep) {
        self->is_asleep = false;
        pthread_cond_signal(&self->has_work);
    } else if (!self->has_thread && pthread_attr_init(&attributes) == 0) {
        /* The thread takes no signal, so that its owner can make one wait. */
        sigset_t all, owners;
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, &owners);
        self->has_thread = pthread_attr_setstacksize(&attributes, STACK_SIZE) == 0 &&
                           pthread_create(&self->thread, &attributes, work, self) == 0;
        pthread_sigmask(SIG_SETMASK, &owners, NULL);
        pthread_attr_destroy(&attributes);
    }
}

static void wake_for_orders(io_thread *self) {
    if (self->writes.ordered - self->writes.started >= ORDERS_WORTH_WAKING && !self->writes.error)
        wake(self);
}

void io_thread_open(io_thread *self) {
    self->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    self->has_work = self->has_result = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    self->is_open = true;
}

void io_thread_close(io_thread *self) {
    if (!self->is_open)
        return;
    pthread_mutex_lock(&self->lock);
    self->is_open = false;
    pthread_cond_signal(&self->has_work);
    pthread_mutex_unlock(&self->lock);
    if (self->has_thread)
        pthread_join(self->thread, NULL);
    for (size_t number = self->reads.taken; number < self->reads.started; number++) {
        io_thread_file *file = &self->reads.ring[number % IO_THREAD_MOST_FILES_AHEAD];
        qml_free(&file->document);
        buffer_free(&file->bytes);
    }
    buffer_free(&self->reads.paths);
    for (order *dropped; (dropped = self->writes.first); free_order(dropped))
        self->writes.first = dropped->next;
    pthread_cond_destroy(&self->has_work);
    pthread_cond_destroy(&self->has_result);
    pthread_mutex_destroy(&self->lock);
}

bool io_thread_read_ahead(io_thread *self, const char *path) {
    io_thread_reads *reads = &self->reads;
    pthread_mutex_lock(&self->lock);
    BUFFER_PUSH(&reads->paths, path);
    if (has_room_ahead(reads, IO_THREAD_MOST_FILES_AHEAD, MOST_BYTES_AHEAD))
        wake(self);
    pthread_mutex_unlock(&self->lock);
    return !reads->paths.failed;
}

const char *io_thread_next_path(const io_thread *self) {
    const io_thread_reads *reads = &self->reads;
    if (reads->taken == path_count(reads))
        return NULL;
    return BUFFER_ITEMS(&reads->paths, const char *)[reads->taken];
}

io_thread_file io_thread_take(io_thread *self) {
    io_thread_reads *reads = &self->reads;
    size_t slot = reads->taken % IO_THREAD_MOST_FILES_AHEAD;
    pthread_mutex_lock(&self->lock);
    while (!reads->is_ready[slot])
        if (!read_one(self))
            pthread_cond_wait(&self->has_result, &self->lock);
    io_thread_file file = reads->ring[slot];
    reads->is_ready[slot] = false;
    reads->bytes_ahead -= file.bytes.size;
    reads->taken++;
    if (has_room_ahead(reads, IO_THREAD_MOST_FILES_AHEAD / 2, MOST_BYTES_AHEAD / 2))
        wake(self);
    pthread_mutex_unlock(&self->lock);
    /* Another core has written it. Fetching it in order is far quicker than node by node. */
    arena_prefetch(&file.document.memory);
    span_prefetch(buffer_span(&file.bytes));
    return file;
}

static order *new_order(const disk_entry *entry, buffer *text) {
    size_t path_size = strlen(entry->path) + 1, model_size = strlen(entry->model) + 1;
    order *made = text->failed ? NULL : malloc(sizeof *made + path_size + model_size);
    if (!made) {
        buffer_free(text);
        return NULL;
    }
    *made = (order){.entry = *entry, .text = *text};
    made->entry.path = memcpy(made->paths, entry->path, path_size);
    made->entry.model = memcpy(made->paths + path_size, entry->model, model_size);
    return made;
}

bool io_thread_order(io_thread *self, const disk_entry *entry, buffer text) {
    io_thread_writes *writes = &self->writes;
    order *made = new_order(entry, &text);
    if (!made)
        return false;
    pthread_mutex_lock(&self->lock);
    *(writes->first ? &writes->last->next : &writes->first) = made;
    writes->last = made;
    writes->ordered++;
    wake_for_orders(self);
    pthread_mutex_unlock(&self->lock);
    return true;
}

int io_thread_finish(io_thread *self, size_t *failed) {
    io_thread_writes *writes = &self->writes;
    pthread_mutex_lock(&self->lock);
    while (writes->running || (writes->first && !writes->error)) {
        if (write_one(self))
            wake_for_orders(self);
        else
            pthread_cond_wait(&self->has_result, &self->lock);
    }
    int error = writes->error;
    *failed = writes->failed;
    pthread_mutex_unlock(&self->lock);
    return error;
}
