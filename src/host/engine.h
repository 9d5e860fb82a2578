/* The library's one persistent Lua state, behind a lock. */
#ifndef HOST_ENGINE_H
#define HOST_ENGINE_H

#include "text/span.h"

/* The results of a function of lua/qmldiff/host.lua. Both are zero after a failure. */
typedef struct {
    int number;
    char *text; /* From malloc and NUL-terminated, or NULL. */
    size_t size;
} engine_reply;

void engine_lock(void);
void engine_unlock(void);

/* Makes one protected call, which opens the state first if need be. Any failure is logged. A span
 * whose `at` is NULL is nil. The caller holds the lock. */
engine_reply engine_call(const char *function, span first, span second, int number);

/* Takes the lock, unless its holder does not let go: it may be the thread that is exiting or, after
 * a fork, one that no longer exists. */
bool engine_lock_for_exit(bool wait);
/* Frees the state. Later calls fail. */
void engine_close(void);

/* Writes "[qmldiff]: " and the two texts as a line. */
void engine_log(const char *first, const char *second);

#endif
