/* A private disk cache for Qt, with one folder for each exact set of patched texts.
 *
 * Qt checks an entry by time and not by content, so the user's own cache would hide a mod, keep it
 * for later plain starts, or crash Qt on a file whose dependency has changed. Qt is given the path
 * of a descriptor instead, which leads nowhere until the guard has judged and the folder is known.
 */
#ifndef PRELOAD_CACHE_H
#define PRELOAD_CACHE_H

#include "text/span.h"

/* Comes before Qt first looks for its cache. */
void cache_start(void);
/* Notes what Qt is given for a file that a mod affects. */
void cache_note_text(const char *path, span text);
/* Whether the path has the form of an entry in any of Qt's caches. */
bool cache_is_entry(const char *path);
bool cache_is_ours(const char *path);
/* Removes an entry of ours unless it is as Qt has written it. */
void cache_before_reading(const char *path);
/* Comes after an entry of ours has got its name, which Qt does once it has written and synced it.
 */
void cache_after_naming(const char *path);

#endif
