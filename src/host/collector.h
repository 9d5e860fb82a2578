/* Decides which process collects the hashtab. An application's children inherit the library and its
 * variable, and so may its parent have them: the collector is the first process to see a file. */
#ifndef HOST_COLLECTOR_H
#define HOST_COLLECTOR_H

#include <stdbool.h>

/* The caller of each holds the engine's lock. */

/* Whether another process has the table already. */
bool collector_is_another(const char *table_path);
/* Makes this process the collector, unless another is. Returns whether it is. */
bool collector_claim(const char *table_path);
bool collector_is_this(void);

#endif
