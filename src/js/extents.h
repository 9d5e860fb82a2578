/* Where each statement, operand and bracket of some JavaScript starts and ends. The recogniser
 * notes them as it goes, and builds no tree. */
#ifndef JS_EXTENTS_H
#define JS_EXTENTS_H

#include <stdint.h>

#include "text/buffer.h"

typedef enum {
    JS_STATEMENT,
    JS_BODY,            /* The statement under an `if`, an `else` or a loop. */
    JS_VALUE_STATEMENT, /* One that is outside all blocks, in the value of a binding. */
    JS_OPERAND,         /* A whole sub-expression. */
    JS_ITEM,            /* An argument, a parameter, an element or an entry of an object. */
    JS_GROUP,           /* A pair of brackets. */
    JS_FUNCTION_BODY,   /* With its braces, if it has any. */
} js_extent_kind;

/* From the loosest to the tightest. The binary operators lie between CONDITIONAL and UNARY. */
enum {
    JS_COMMA_LEVEL = 1,
    JS_ASSIGNMENT_LEVEL, /* Also an arrow, `yield` and `a ? b : c`. */
    JS_POWER_LEVEL = 14,
    JS_UNARY_LEVEL,
    JS_NEW_LEVEL,    /* `new` without its arguments. */
    JS_SUFFIX_LEVEL, /* A member, a call, an index, or `i++`. */
    JS_PRIMARY_LEVEL,
};

typedef struct {
    span text;
    const char *operator_at; /* For an operand that has one: the outermost. */
    uint8_t kind, precedence;
} js_extent;

typedef struct {
    buffer found;           /* js_extent, each operand after those inside it. */
    buffer pending;         /* Operators that still lack the end of their right operand. */
    const char *operand_at; /* The start of the operand that was completed last. */
} js_extents;

void js_extents_free(js_extents *self);
/* The precedence of a binary or an assigning operator. */
unsigned js_precedence(span operator_text);

void js_extents_add(js_extents *self, span text, js_extent_kind kind, const char *operator_at,
                    unsigned level);
/* An operator whose operand on the right is still to come. Its own extent starts at `start`. */
void js_extents_await(js_extents *self, const char *start, const char *operator_at, unsigned level);
/* Ends, at `stop`, the operators above `base` whose level is at least that. */
void js_extents_reduce(js_extents *self, size_t base, unsigned level, const char *stop);

/* How many operators are pending. An expression keeps this as its `base`. */
static inline size_t js_extents_height(const js_extents *self) {
    return self ? BUFFER_COUNT(&self->pending, js_extent) : 0;
}

#endif
