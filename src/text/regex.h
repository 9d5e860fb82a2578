/* Runs a regular expression that lua/qmldiff/syntax/regex.lua has compiled. It follows all ways at
 * once, so its time is linear, and it can be stopped. libc's regexec offers neither. */
#ifndef TEXT_REGEX_H
#define TEXT_REGEX_H

#include <stdint.h>

#include "text/span.h"

typedef enum {
    REGEX_MATCH,
    REGEX_AMONG,  /* Takes an ASCII character of `text`, or any other if that has the byte 0x80. */
    REGEX_EXACT,  /* Takes the character `text`. */
    REGEX_CHOICE, /* Prefers `next` to `other`. */
    REGEX_SAVE,   /* Notes the offset in the slot `other`. */
    REGEX_AT_START,
    REGEX_AT_END,
} regex_operation;

typedef struct {
    regex_operation operation;
    uint32_t next, other;
    span text;
} regex_instruction;

typedef struct {
    const regex_instruction *instructions;
    uint32_t count, start;
    uint32_t slots; /* The first two are the ends of the whole match. */
} regex_program;

enum { REGEX_UNSET = -1 };

/* How many numbers regex_search needs to work in. */
size_t regex_workspace_size(const regex_program *program);

/* Finds the longest of the leftmost matches, and returns its slots, or NULL. `pause` is called
 * now and then during a long search, and need not return. */
const int32_t *regex_search(const regex_program *program, span text, int32_t *workspace,
                            void (*pause)(void *context), void *context);

#endif
