/* Lua's string patterns backtrack, and nothing can stop them. So a search is first tried here, step
 * for step but without results, where it can be stopped. */
#ifndef TEXT_PATTERN_TRIAL_H
#define TEXT_PATTERN_TRIAL_H

#include "text/span.h"

enum { TRIAL_MOST_CAPTURES = 32 };

typedef struct {
    span text, pattern;
    void (*pause)(void *context); /* Called now and then. It need not return. */
    void *context;
    const char *at;       /* Where the next search starts; NULL once there can be no more. */
    const char *last_end; /* No two matches in a row end at one place. */

    size_t steps;
    int depth, capture_count;
    span captures[TRIAL_MOST_CAPTURES]; /* While one is open, its size is SIZE_MAX. */
} pattern_trial;

/* Goes past the next match. False if there is none, or if Lua will refuse the pattern there. */
bool pattern_trial_next(pattern_trial *self, bool is_anchored);

/* The same for a pattern that is plain text. */
void pattern_trial_plain(pattern_trial *self);

#endif
