/* The library's one persistent Lua state, behind a lock. */
#ifndef HOST_ENGINE_H
#define HOST_ENGINE_H

#include "text/span.h"

/* What a function of lua/qmldiff/host/ gets, as a table with these fields. A NULL is nil. */
typedef struct {
    const char *name; /* Of a file, a folder or a diff. */
    span text;
    span file;              /* Lua reads this through `qmldiff.library`, which spares it a copy. */
    const char *brought_by; /* The path for which the host's loader is running on this thread. */
    const char *path;       /* Of a resource that a mod brings. */
    const char *types_path; /* Where the guard is to describe the program's types. */
    bool is_desktop, has_loader, expects_hashtab, keep_going, slots_disabled;
} engine_request;

/* The table that it returns. All is zero after a failure. */
typedef struct {
    bool loaded, for_other_version;
    char *text;   /* NUL-terminated and from malloc, or NULL. */
    char **paths; /* Ended by NULL, or NULL. One `free` releases all. */
} engine_reply;

void engine_lock(void);
void engine_unlock(void);

/* Makes one protected call, which opens the state first if need be. Any failure is logged. The
 * caller holds the lock. */
engine_reply engine_call(const char *function, engine_request request);

/* Takes the lock, unless its holder does not let go: it may be the thread that is exiting or, after
 * a fork, one that no longer exists. */
bool engine_lock_for_exit(bool wait);
/* Frees the state. Later calls fail. */
void engine_close(void);

/* Writes "[qmldiff]: " and the two texts as a line. */
void engine_log(const char *first, const char *second);

#endif
