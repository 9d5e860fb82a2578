/* Memory that is freed all at once. */
#include "text/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum { SMALLEST_CHUNK = 8 << 10, LARGEST_CHUNK = 64 << 10 };

struct arena_chunk {
    struct arena_chunk *next;
    size_t size;
    uint64_t bytes[];
};

bool arena_grow(arena *self, size_t size) {
    size_t wanted = self->total / 2 + SMALLEST_CHUNK;
    if (wanted > LARGEST_CHUNK)
        wanted = LARGEST_CHUNK;
    if (wanted < size)
        wanted = size;
    struct arena_chunk *chunk = malloc(sizeof *chunk + wanted);
    if (!chunk)
        return false;
    chunk->next = self->chunks;
    chunk->size = sizeof *chunk + wanted;
    self->chunks = chunk;
    self->free_at = (char *)chunk->bytes;
    self->free_size = wanted;
    self->total += wanted;
    return true;
}

void arena_free(arena *self) {
    while (self->chunks) {
        struct arena_chunk *next = self->chunks->next;
        free(self->chunks);
        self->chunks = next;
    }
    *self = (arena){0};
}

void arena_prefetch(const arena *self) {
    for (const struct arena_chunk *chunk = self->chunks; chunk; chunk = chunk->next) {
        size_t unused = chunk == self->chunks ? self->free_size : 0;
        span_prefetch((span){(const char *)chunk, chunk->size - unused});
    }
}

span arena_join(arena *self, span first, span second) {
    char *copy = arena_take(self, first.size + second.size);
    if (!copy)
        return (span){0};
    if (first.size)
        memcpy(copy, first.at, first.size);
    if (second.size)
        memcpy(copy + first.size, second.at, second.size);
    return (span){copy, first.size + second.size};
}
