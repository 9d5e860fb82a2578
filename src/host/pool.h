/* Lua's allocator. Nearly all of its blocks are small, and it says each one's size when freeing it,
 * so they come from free lists with no header. */
#ifndef HOST_POOL_H
#define HOST_POOL_H

#include "text/arena.h"

enum { POOL_STEP = 8, POOL_LARGEST = 512 };

typedef struct {
    arena memory;
    void *free_lists[POOL_LARGEST / POOL_STEP + 1];
} pool;

/* A lua_Alloc whose context is a zeroed pool. */
void *pool_allocate(void *context, void *block, size_t old_size, size_t size);
void pool_free(pool *self);

#endif
