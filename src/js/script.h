/* Finds where a piece of JavaScript ends, and can check its syntax. It builds no tree. */
#ifndef JS_SCRIPT_H
#define JS_SCRIPT_H

#include "js/lexer.h"

typedef struct {
    js_lexer lexer;
    bool check;      /* Look inside brackets. Otherwise they only have to balance. */
    int depth;       /* Of recursion, which the QML parser shares. */
    int blocks;      /* How many statement blocks are open. */
    bool open_ended; /* The last statement was of the kind that a `;` ends. */
    const char *error, *error_at;
} js_parser;

/* Keeps the first error and moves to the end of the text, which stops every loop. */
void js_fail(js_parser *self, const char *at, const char *message);
/* Fails at the current token. */
void js_unexpected(js_parser *self, const char *message);
void js_expect(js_parser *self, int kind, const char *message);

static inline bool js_accept(js_parser *self, int kind) {
    if (self->lexer.kind != kind)
        return false;
    js_next(&self->lexer);
    return true;
}

/* Counts one level of nesting, which `self->depth--` takes back. */
bool js_descend(js_parser *self);

/* The value of a binding. A final `;` is left for the caller. */
void js_value(js_parser *self);
/* A function from its `(` to its `}`. Returns its `{`. */
const char *js_function(js_parser *self);
/* A type such as `list<Ui.Item>`. */
void js_type(js_parser *self);
/* Passes the bracket at the current token, to its partner. */
void js_skip_group(js_parser *self);

#endif
