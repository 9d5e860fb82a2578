/* Free lists for Lua's small blocks. */
#include "host/pool.h"

#include <stdlib.h>

/* A size of 0 is not small, since it asks for no block. */
static bool is_small(size_t size) {
#ifdef QMLDIFF_PLAIN_MALLOC /* So that sanitizers see, and tests can fail, every single block. */
    (void)size;
    return false;
#else
    return size > 0 && size <= POOL_LARGEST;
#endif
}

static size_t steps_for(size_t size) {
    return (size + POOL_STEP - 1) / POOL_STEP;
}

/* Not inlined, like the next, so that the common cases save no registers. */
__attribute__((noinline)) static void *take_new(pool *self, size_t size) {
    return arena_take(&self->memory, steps_for(size) * POOL_STEP - 1);
}

static void *take(pool *self, size_t size) {
    void **list = &self->free_lists[steps_for(size)], *block = *list;
    if (!block)
        return take_new(self, size);
    *list = *(void **)block;
    return block;
}

static void give_back(pool *self, void *block, size_t size) {
    void **list = &self->free_lists[steps_for(size)];
    *(void **)block = *list;
    *list = block;
}

__attribute__((noinline)) static void *resize(pool *self, void *block, size_t old_size,
                                              size_t size) {
    if (size && !is_small(size) && !is_small(old_size))
        return realloc(block, size);
    void *fresh = NULL;
    if (size) {
        fresh = is_small(size) ? take(self, size) : malloc(size);
        if (!fresh)
            return NULL;
        memcpy(fresh, block, size < old_size ? size : old_size);
    }
    if (is_small(old_size))
        give_back(self, block, old_size);
    else
        free(block);
    return fresh;
}

void *pool_allocate(void *context, void *block, size_t old_size, size_t size) {
    pool *self = context;
    if (!block && is_small(size))
        return take(self, size);
    if (!block)
        return size ? malloc(size) : NULL;
    if (size || !is_small(old_size))
        return resize(self, block, old_size, size);
    give_back(self, block, old_size);
    return NULL;
}

void pool_free(pool *self) {
    arena_free(&self->memory);
    *self = (pool){0};
}
