/* What script.c, expression.c and statement.c share. */
#ifndef JS_SCRIPT_PARTS_H
#define JS_SCRIPT_PARTS_H

#include "js/script.h"

typedef enum {
    NAME,
    UNARY,    /* typeof, new, ... */
    SUSPEND,  /* async, await, yield: operators only when an operand follows */
    RELATION, /* in, instanceof */
    RESERVED, /* Starts neither a statement nor an expression. */
    FUNCTION,
    CLASS,
    DECLARE,
    LET,
    IF,
    LOOP, /* while, with */
    FOR,
    DO,
    SWITCH,
    TRY,
    RETURN,
    THROW,
    JUMP,
} keyword;

keyword js_current_keyword(const js_parser *self);
int js_kind_after(const js_parser *self);

static inline bool js_at_closer(const js_parser *self) {
    int kind = self->lexer.kind;
    return kind == ')' || kind == ']' || kind == '}' || kind == JS_END;
}

/* Reads the bracket `opener` and its partner, with `contents` between them. */
void js_group(js_parser *self, int opener, void (*contents)(js_parser *));
/* For the recursions that no bracket counts. */
void js_nested(js_parser *self, void (*read)(js_parser *));

void js_primary(js_parser *self);
void js_assignment(js_parser *self);
void js_expression(js_parser *self);
void js_parameters(js_parser *self);
void js_object_entries(js_parser *self);
void js_function_or_class(js_parser *self, keyword which);
void js_statements(js_parser *self);

#endif
