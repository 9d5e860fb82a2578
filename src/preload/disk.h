/* The patched texts of sources on disk. A mod names such a file by its real, absolute path. */
#ifndef PRELOAD_DISK_H
#define PRELOAD_DISK_H

#include "text/span.h"

/* The text lasts. Its `at` is NULL if the file is not patched, as always in a program without QML.
 */
span disk_patched_text(const char *path);
/* Whether this is the compiled twin, such as `A.qmlc`, of a patched file. */
bool disk_is_stale_twin(const char *path);
/* Returns a descriptor of a new file in memory with that text and its time, or -1. */
int disk_open_text(span text, bool closes_on_exec);

#endif
