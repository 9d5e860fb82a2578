/* JavaScript's scopes. While the recogniser checks some code, it tells this of each name, and of
 * each scope as that ends. What comes out is each name's declaration, and what Qt will refuse. */
#ifndef JS_SCOPES_H
#define JS_SCOPES_H

#include <stdint.h>

#include "text/buffer.h"

typedef enum {
    JS_USE,
    JS_VAR,
    JS_LET,
    JS_CONST,
    JS_PARAMETER,
    JS_FUNCTION_NAME, /* Or a class's. */
    JS_CASE,          /* No name, but a label of a `switch`, which may not come twice either. */
} js_role;

typedef struct {
    span word;
    js_role role;
    bool is_shorthand;    /* As in `{ a }`, where it is a key too. */
    unsigned value_depth; /* See js_scopes. */
    size_t declaration;   /* For a use: that name's index, counted from 1. 0 if it is free. */
    span scope;           /* For a declaration: where it can be seen. */
} js_name;

/* The recogniser recurses, and its limit of nesting must fit a small stack. A function with this
 * mark keeps its structures out of the frames that repeat. */
#define OFF_THE_STACK __attribute__((noinline))

typedef enum {
    JS_DECLARED_TWICE,
    JS_CASE_TWICE,
    JS_STRAY_JUMP,
    JS_STRAY_RETURN,
    JS_EMPTY_CONST,
} js_fault_kind;

/* What is open in the present function, and can be left by a jump. */
typedef struct {
    unsigned loops, breakables;
    bool is_file; /* It is no function at all. */
} js_exits;

typedef struct {
    js_fault_kind kind;
    span word;
    const char *earlier; /* Where it stands the first time, or NULL. */
} js_fault;

typedef struct {
    buffer names, faults;
    buffer pending, declared; /* The indexes of the names that no scope has taken; scratch. */
    /* A pattern is first read as an expression. Its default values lie deeper than its names. */
    unsigned value_depth;
    js_exits exits;
} js_scopes;

void js_scopes_free(js_scopes *self);
bool js_scopes_failed(const js_scopes *self);

/* The rest do nothing with a NULL. A mark stands for all the names that are noted after it. */
static inline size_t js_scopes_mark(const js_scopes *self) {
    return self ? BUFFER_COUNT(&self->pending, size_t) : 0;
}

void js_scopes_note(js_scopes *self, span word, js_role role, bool is_shorthand);
void js_scopes_fault(js_scopes *self, js_fault_kind kind, span word, const char *earlier);
/* Says that the latest name was a label, and no use. */
void js_scopes_drop_label(js_scopes *self, size_t mark);
/* Says that what was read as an expression is a pattern. */
void js_scopes_declare(js_scopes *self, size_t mark, js_role role);
/* Ends a block, or a function, which also takes each `var`. */
void js_scopes_close(js_scopes *self, size_t mark, span extent, bool is_function);

#endif
