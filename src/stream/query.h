/* Runs a compiled token query: a backtracking machine that never tries one choice twice. */
#ifndef STREAM_QUERY_H
#define STREAM_QUERY_H

#include "stream/match.h"

/* Each goes on at `next`. A test that does not hold, and a choice that failed, go on at `other`. */
typedef enum {
    QUERY_FAIL,
    QUERY_MATCH,
    QUERY_CHOICE,
    QUERY_SAVE, /* Slot `number` takes the position. Even slots open a capture; 0 is the match. */
    QUERY_TEXT,
    QUERY_TEXT_ANY_CASE,
    QUERY_KIND,
    QUERY_CALL,
    QUERY_STEP,
    QUERY_SKIP, /* To the next significant token. */
    QUERY_BALANCED,
    QUERY_BACK,
    QUERY_BACK_SIGNIFICANT,
    QUERY_TO_LINE_END,
    QUERY_AT_LINE_START,
    QUERY_AT_LINE_END,
    QUERY_AT_START,
    QUERY_AT_END,
} query_operation;

enum { QUERY_MOST_SLOTS = 66 };
#define QUERY_UNSET ((size_t)-1)

typedef struct {
    query_operation operation;
    size_t next, other;
    size_t number; /* A slot, a kind, a function, or which choice this is. */
    span text;
} query_instruction;

typedef struct {
    const query_instruction *instructions;
    size_t start, slot_count, choice_count;
    /* Answers QUERY_CALL with 1 or 0, or with -1 to stop the search. */
    int (*call)(void *context, size_t function, const token *item);
    void *context;
} query_program;

/* Adds each match's slots to `matches`, as size_t. Returns an error message or NULL. */
const char *query_run(const query_program *program, const stream *tokens, match_scope scope,
                      buffer *matches);

#endif
