/* A write to a closed pipe, or past the file size limit, raises a signal that ends a process by
 * default. Between these two calls it only fails. The host's handlers are never changed. */
#ifndef HOST_SIGNALS_H
#define HOST_SIGNALS_H

#include <signal.h>

/* Returns the signals that it blocked on this thread, for signals_release. */
sigset_t signals_hold(void);
void signals_release(const sigset_t *held);

#endif
