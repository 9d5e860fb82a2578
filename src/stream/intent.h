/* What an edit means to do to the statements around it. site.h explains the terms. */
#ifndef STREAM_INTENT_H
#define STREAM_INTENT_H

#include "stream/site.h"

typedef struct {
    bool is_whole;    /* The new code is statements of its own. */
    bool leaves_bare; /* The `return` on its left has no value, and is to get none. */
    unsigned first_roles, last_roles; /* For the outer tokens of code that is not whole. */
} intent;

/* Both come before the edit, and may set the stream's doubt. */
intent intent_of_insertion(stream *self, const site *place, const fragment *code, bool own_line);
/* For a removal, the code is empty. */
intent intent_of_replacement(stream *self, const site *place, const fragment *code);

/* Gives the tokens of the edit, which lie between the two indexes, their roles. */
void intent_record(stream *self, intent meant, size_t from, size_t to);

/* The doubt of a removal that stream_finish decides on. */
extern const char INTENT_MAY_EMPTY_BODY[];

#endif
