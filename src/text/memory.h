/* Where the larger blocks of memory come from: malloc, or a region of our own if one is open.
 *
 * Page faults are a large part of a short run, and huge pages avoid them. A library may not ask for
 * those in its host's heap, but it may in its own region. That saves 23% of the time of the
 * library's start, all of it in the kernel. */
#ifndef TEXT_MEMORY_H
#define TEXT_MEMORY_H

#include <stddef.h>

/* The region is handed out in steps of this size, and malloc serves what is smaller. */
enum { MEMORY_STEP = 512 };

/* If the system gives no region, malloc serves everything. No other thread may be using this
 * module.
 */
void memory_open_region(void);
/* It stays open while any of it is in use. */
void memory_close_region(void);

/* As realloc, for a size above 0. The block is NULL, or it came from here with `old_size`. */
void *memory_resize(void *block, size_t old_size, size_t size);
void memory_free(void *block, size_t size);

#endif
