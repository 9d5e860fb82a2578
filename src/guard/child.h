/* Runs a function in a forked child that is cut off from everything but one pipe. */
#ifndef GUARD_CHILD_H
#define GUARD_CHILD_H

#include <stdio.h>

#include "text/buffer.h"

/* Gathers what the function writes, up to its end or its crash. Returns the accident that has cut
 * it short, or NULL. A child is ended if it writes nothing for 10 s, and at the deadline, which is
 * a time of child_now. */
const char *child_run(void (*work)(const void *context, FILE *report), const void *context,
                      long long deadline, buffer *report);
/* In milliseconds, since some moment in the past. */
long long child_now(void);
bool child_is_this(void);

#endif
