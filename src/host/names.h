/* The names of the files that diffs affect. It has a lock of its own, so that a look-up never waits
 * for the engine. A name is reserved first, which may fail, and then published, which cannot. */
#ifndef HOST_NAMES_H
#define HOST_NAMES_H

#include <stdbool.h>

bool names_reserve(const char *name);
void names_publish(const char *name, bool modified);
bool names_contain(const char *name);
void names_free(void);

#endif
