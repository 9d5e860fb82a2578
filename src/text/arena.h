/* Memory that is handed out in pieces, never moves, and is freed all at once. */
#ifndef TEXT_ARENA_H
#define TEXT_ARENA_H

#include "text/span.h"

typedef struct {
    struct arena_chunk *chunks;
    char *free_at;
    size_t free_size, total;
} arena;

bool arena_grow(arena *self, size_t size);
void arena_free(arena *self);
/* Starts to bring all of it into this processor's cache. */
void arena_prefetch(const arena *self);

/* NULL when memory runs out. It takes the next multiple of 8 above the size, so never nothing. */
static inline void *arena_take(arena *self, size_t size) {
    size = (size + 8) & ~(size_t)7;
    if (size > self->free_size && !arena_grow(self, size))
        return NULL;
    char *piece = self->free_at;
    self->free_at += size;
    self->free_size -= size;
    return piece;
}

/* A lasting copy of two texts in a row. Its `at` is NULL when memory runs out. */
span arena_join(arena *self, span first, span second);

#endif
