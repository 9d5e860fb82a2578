/* The patched texts of sources on disk. A mod names such a file by its real, absolute path. */
#ifndef PRELOAD_DISK_H
#define PRELOAD_DISK_H

#include <stdint.h>

#include "text/span.h"

/* The text lasts. Its `at` is NULL if the file is not patched, as always in a program without QML.
 */
span disk_patched_text(const char *path);
/* Whether this is the compiled twin, such as `A.qmlc`, of a patched file. */
bool disk_is_stale_twin(const char *path);
/* Whether this is a file of Qt's disk cache, wherever the program has put that. Qt checks an entry
 * by time, not by content, so it would hide a mod, keep it for later plain runs, or crash on a file
 * whose dependency has changed. */
bool disk_is_cache_entry(const char *path);
/* A time in seconds that follows from the text, since Qt tells versions of a file by their times.
 */
int64_t disk_time_of(span text);
/* Returns a descriptor of a new file in memory with that text and time, or -1. */
int disk_open_text(span text, bool closes_on_exec);

#endif
