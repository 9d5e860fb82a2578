/* The guard: Qt judges the mods, inside the program. This folder has all that touches Qt. What to
 * try, and what to make of it, is decided by lua/qmldiff/guard/, which the host's function reaches.
 */
#ifndef GUARD_GUARD_H
#define GUARD_GUARD_H

#include <stdint.h>

#include "text/span.h"

/* Calls one of the `guard_` functions of lua/qmldiff/host/. Returns a text from malloc, or NULL. */
typedef char *guard_asker(const char *function, const char *name, span text);

/* Starts to watch for the program's first component, if Qt is there yet. Call it until then. */
void guard_arm(guard_asker *ask, bool wants_types);
/* These say what the program has, before that moment: a file, or the bytes of one. */
void guard_note_name(const char *path);
void guard_note_contents(span bytes);
/* It changes whenever a file that has been patched may have become another text. */
unsigned guard_generation(void);

/* It changes with the size or the time of the program, or of a library that is loaded. */
uint64_t guard_program_stamp(void);

#endif
