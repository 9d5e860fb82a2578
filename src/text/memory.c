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
    SIZE_CLASSES = 8,
    LONGEST_HOLE = 1 << SIZE_CLASSES, /* In steps. Any longer one is of the same class. */
};

enum { FREE, TAKEN };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char *mapping, *region;
static char map[STEP_COUNT];
/* For class n: before this step, no hole of 2^n steps is known. */
static size_t search_starts[SIZE_CLASSES];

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

static size_t class_of(size_t count) {
    size_t size_class = 0;
    while (size_class + 1 < SIZE_CLASSES && count >> (size_class + 1))
        size_class++;
    return size_class;
}

/* NULL if there is no room. */
static void *take_from_region(size_t size) {
    size_t count = steps_for(size);
    char *block = NULL;
    pthread_mutex_lock(&lock);
    size_t size_class = class_of(count), *start = &search_starts[size_class];
    size_t first = *start = find_step(FREE, *start, STEP_COUNT);
    while (!block && first + count <= STEP_COUNT) {
        size_t obstacle = find_step(TAKEN, first, first + count);
        if (obstacle < first + count) {
            bool is_too_small_for_all = first == *start && !((obstacle - first) >> size_class);
            first = find_step(FREE, obstacle, STEP_COUNT);
            if (is_too_small_for_all)
                *start = first;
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
    /* The hole may have joined others, so larger blocks may fit too. */
    size_t horizon = first + LONGEST_HOLE < STEP_COUNT ? first + LONGEST_HOLE : STEP_COUNT;
    size_t hole = find_step(TAKEN, first, horizon) - first;
    for (size_t size_class = 0; size_class <= class_of(hole); size_class++)
        if (first < search_starts[size_class])
            search_starts[size_class] = first;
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
