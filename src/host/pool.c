/* Free lists for Lua's small blocks. */
#include "host/pool.h"

#include <stdlib.h>

/* The list for a size, or 0 if malloc serves it. */
static size_t list_of(size_t size) {
#ifdef QMLDIFF_PLAIN_MALLOC /* So that sanitizers see, and tests can fail, every single block. */
    return size * 0;
#else
    return size <= POOL_LARGEST ? (size + POOL_STEP - 1) / POOL_STEP : 0;
#endif
}

static void *take(pool *self, size_t list) {
    void *block = self->free_lists[list];
    if (!block)
        return arena_take(&self->memory, list * POOL_STEP - 1);
    self->free_lists[list] = *(void **)block;
    return block;
}

void *pool_allocate(void *context, void *block, size_t old_size, size_t size) {
    pool *self = context;
    size_t old_list = block ? list_of(old_size) : 0, list = list_of(size);
    if (size && list == old_list)
        return list ? block : realloc(block, size);
    void *fresh = !size ? NULL : list ? take(self, list) : malloc(size);
    if (!block || (size && !fresh))
        return fresh;
    if (fresh)
        memcpy(fresh, block, size < old_size ? size : old_size);
    if (old_list) {
        *(void **)block = self->free_lists[old_list];
        self->free_lists[old_list] = block;
    } else {
        free(block);
    }
    return fresh;
}

void pool_free(pool *self) {
    arena_free(&self->memory);
    *self = (pool){0};
}
