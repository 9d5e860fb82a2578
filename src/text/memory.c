/* The region, with a map of one byte for each of its steps. A block takes the first room that fits,
 * so that few pages are ever touched. */
#include "text/memory.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20,
    REGION_SIZE = 12 << 20,
    MAPPING_SIZE = REGION_SIZE + HUGE_PAGE,
    STEP_COUNT = REGION_SIZE / MEMORY_STEP,
    LARGEST_BLOCK = 4 << 20, /* malloc gives larger ones back to the system when they are freed. */
    LONG_RUN = 8,            /* In steps. */
};

enum { FREE, TAKEN };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char *mapping, *region;
static char map[STEP_COUNT];
static size_t lowest_free;     /* No step before it is free. */
static size_t lowest_long_run; /* Large blocks need not look at the small holes before it. */

void memory_open_region(void) {
    /* Sanitizers have to see, and tests to fail, every single block. */
#if defined(MADV_HUGEPAGE) && !defined(QMLDIFF_PLAIN_MALLOC)
    if (mapping)
        return;
    char *mapped =
        mmap(NULL, MAPPING_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED)
        return;
    mapping = mapped;
    region = mapped + (HUGE_PAGE - (uintptr_t)mapped % HUGE_PAGE);
    (void)madvise(region, REGION_SIZE, MADV_HUGEPAGE);
#endif
}

/* The first step from `from` up to `to` that is in this state, or `to`. */
static size_t find_step(int state, size_t from, size_t to) {
    const char *found = memchr(map + from, state, to - from);
    return found ? (size_t)(found - map) : to;
}

void memory_close_region(void) {
    if (!mapping || find_step(TAKEN, 0, STEP_COUNT) < STEP_COUNT)
        return;
    munmap(mapping, MAPPING_SIZE);
    mapping = region = NULL;
}

static bool is_in_region(const void *block) {
    return region && (uintptr_t)block - (uintptr_t)region < REGION_SIZE;
}

static bool suits_region(size_t size) {
    return region && size >= MEMORY_STEP && size <= LARGEST_BLOCK;
}

static size_t steps_for(size_t size) {
    return (size + MEMORY_STEP - 1) / MEMORY_STEP;
}

/* NULL if there is no room. */
static void *take_from_region(size_t size) {
    size_t count = steps_for(size);
    char *block = NULL;
    pthread_mutex_lock(&lock);
    size_t *start = count < LONG_RUN ? &lowest_free : &lowest_long_run;
    size_t first = *start = find_step(FREE, *start, STEP_COUNT);
    while (!block && first + count <= STEP_COUNT) {
        size_t obstacle = find_step(TAKEN, first, first + count);
        if (obstacle < first + count) {
            bool is_small_hole = first == lowest_long_run && obstacle - first < LONG_RUN;
            first = find_step(FREE, obstacle, STEP_COUNT);
            if (is_small_hole)
                lowest_long_run = first;
        } else {
            memset(map + first, TAKEN, count);
            block = region + first * MEMORY_STEP;
        }
    }
    pthread_mutex_unlock(&lock);
    return block;
}

void memory_free(void *block, size_t size) {
    if (!is_in_region(block)) {
        free(block);
        return;
    }
    size_t first = (size_t)((char *)block - region) / MEMORY_STEP;
    pthread_mutex_lock(&lock);
    memset(map + first, FREE, steps_for(size));
    if (first < lowest_free)
        lowest_free = first;
    if (first < lowest_long_run && steps_for(size) >= LONG_RUN)
        lowest_long_run = first;
    pthread_mutex_unlock(&lock);
}

void *memory_resize(void *block, size_t old_size, size_t size) {
    void *fresh = suits_region(size) ? take_from_region(size) : NULL;
    if (!fresh && !is_in_region(block))
        return realloc(block, size);
    if (!fresh)
        fresh = malloc(size);
    if (fresh && block) {
        memcpy(fresh, block, size < old_size ? size : old_size);
        memory_free(block, old_size);
    }
    return fresh;
}
