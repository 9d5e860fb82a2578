/* A shadow is a resource for one file that is patched or brought. It comes before the host's, and
 * the first registration wins. But its root has no children, so Qt passes over it until it is
 * filled.
 */
#ifndef GUARD_SHADOWS_H
#define GUARD_SHADOWS_H

#include "text/span.h"

/* Makes one, or empties the one that the path has. It will have room for about twice the size. */
void shadows_reserve(const char *path, size_t size);
/* A text whose `at` is NULL empties it. False if there is no such shadow, or the text is too large.
 */
bool shadows_fill(const char *path, span text);
/* From now on Qt may keep the texts in its disk cache, which must then be a private one. */
void shadows_allow_caching(void);
bool shadows_have(const char *path);
bool shadows_is_filled(const char *path);

#endif
