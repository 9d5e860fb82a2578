/* Runs a function in a forked child that is cut off from everything but one pipe. */
#ifndef GUARD_CHILD_H
#define GUARD_CHILD_H

#include <stdio.h>

#include "text/buffer.h"

enum { CHILD_PATIENCE_IN_SECONDS = 10 };

/* Gathers what the function writes, up to its end or its crash. Returns why there is no whole
 * report, or NULL. A child that writes nothing for too long is ended. */
const char *child_run(void (*work)(const void *context, FILE *report), const void *context,
                      buffer *report);
bool child_is_this(void);

#endif
