/* An overlay is a small blob with one patched file. Qt takes a path from the first blob that has
 * it, so an overlay is registered just before the program's own blob, which stays untouched. */
#ifndef PRELOAD_OVERLAY_H
#define PRELOAD_OVERLAY_H

#include "resource/format.h"

typedef struct overlay {
    struct overlay *next;
    char *path;
    buffer image; /* A .rcc file. */
} overlay;

/* Offers each of the blob's files, with `root` before its path. Returns a list of those that are
 * patched. */
overlay *overlays_for(const resource_blob *blob, const char *root);

#endif
