/* Watches how a start ends. It reports each component that Qt has failed to make, and that the
 * program is up: its event loop has turned, or it has exited with 0. */
#ifndef GUARD_OUTCOME_H
#define GUARD_OUTCOME_H

#include "guard/guard.h"

/* Finds Qt's functions. Returns the name of one that is missing, or NULL. */
const char *outcome_prepare(void);
/* Begins at the program's first component. Only its thread is watched. */
void outcome_begin(guard_asker *ask, void *component);
/* Whether there is nothing more to watch. */
bool outcome_is_settled(void);

/* Each of these hears of an event in the program, on any thread. */
void outcome_note_component(void *component);
void outcome_note_removal(void *object, bool is_component);
void outcome_note_message(void);

#endif
