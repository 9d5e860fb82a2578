/* Finds where a piece of JavaScript ends, and can check its syntax and note its parts. */
#ifndef JS_SCRIPT_H
#define JS_SCRIPT_H

#include "js/extents.h"
#include "js/lexer.h"
#include "js/scopes.h"

/* What a token is to the statements around it. */
enum {
    JS_STARTS_STATEMENT = 1,
    JS_ENDS_STATEMENT = 2,
    JS_OPEN_ENDED = 4,   /* It ends a statement, but the next token could go on from it. */
    JS_OPENS_LIST = 8,   /* Statements follow it: a block's `{`, or the `:` of a case. */
    JS_OPENS_BODY = 16,  /* One statement follows it: the `)` of an `if` or a loop, `else`, `do`. */
    JS_STARTS_BODY = 32, /* It starts that statement. */
    JS_AWAITS_VALUE = 64, /* No line break may follow it, as after a `return` that has a value. */
    JS_CLINGS_LEFT = 128, /* No line break may come before it, as before the `++` of `i++`. */
};

typedef struct {
    const char *at; /* Some byte of the token. */
    unsigned roles;
} js_landmark;

/* Something that JavaScript has and Qt lacks. */
typedef struct {
    const char *at, *message;
} js_remark;

typedef struct {
    js_lexer lexer;
    bool check;      /* Look inside brackets. Otherwise they only have to balance. */
    int depth;       /* Of recursion, which the QML parser shares. */
    int blocks;      /* How many statement blocks are open. */
    bool open_ended; /* The last statement was of the kind that a `;` ends. */
    bool has_effect; /* Outside all brackets, there was a call, an assignment or the like. */
    size_t outer_statements;
    buffer *landmarks;   /* If set, it receives js_landmark, in the order of the text. */
    buffer *remarks;     /* If set, it receives js_remark. */
    js_scopes *scopes;   /* If set, it hears of names. */
    js_extents *extents; /* If set, it hears of extents. All four need `check`. */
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
/* Statements, up to a closing bracket or the end. */
void js_statements(js_parser *self);
/* A whole file: a script, with lines such as `.pragma library` at its top, or else a module.
 * Returns whether it stands alone, and so sees nothing of the QML that imports it. */
bool js_file(js_parser *self, bool is_module);
/* Parameters, or an expression, up to a closing bracket or the end. */
void js_parameters(js_parser *self);
/* A function from its `(` to its `}`. Returns its `{`. */
const char *js_function(js_parser *self);
/* A type such as `list<Ui.Item>`. */
void js_type(js_parser *self);
/* Passes the bracket at the current token, to its partner. */
void js_skip_group(js_parser *self);

#endif
