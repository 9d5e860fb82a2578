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
    FUNCTION, /* This and the rest start statements. */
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
void js_statement(js_parser *self);
void js_object_entries(js_parser *self);
void js_function_or_class(js_parser *self, keyword which);

/* Gives roles to the current token, or to the one before it. */
static inline void js_mark_at(js_parser *self, const char *at, unsigned roles) {
    if (self->landmarks && !self->error) {
        js_landmark mark = {at, roles};
        BUFFER_PUSH(self->landmarks, mark);
    }
}

static inline void js_mark(js_parser *self, unsigned roles) {
    js_mark_at(self, self->lexer.at, roles);
}

static inline void js_mark_previous(js_parser *self, unsigned roles) {
    js_mark_at(self, self->lexer.previous_stop - 1, roles);
}

/* Ends the scope that began at `start`, with the token that has just been passed. */
static inline void js_close_scope(js_parser *self, size_t mark, const char *start,
                                  bool is_function) {
    if (self->scopes && !self->error)
        js_scopes_close(self->scopes, mark, span_between(start, self->lexer.previous_stop),
                        is_function);
}

/* Notes an extent from `start` up to the token that has just been passed. */
static inline void js_note_extent(js_parser *self, js_extent_kind kind, const char *start) {
    if (self->extents && !self->error)
        js_extents_add(self->extents, span_between(start, self->lexer.previous_stop), kind, NULL,
                       0);
}

static inline void js_note_effect(js_parser *self) {
    self->has_effect |= self->depth == 0;
}

/* dialect.c */
void js_remark_at(js_parser *self, const char *at, const char *message);
/* Looks into the current string, number or regular expression. */
void js_vet_literal(js_parser *self);
/* Looks at the current binary operator. `seen` gathers those of one expression, and starts as 0. */
void js_vet_operator(js_parser *self, unsigned *seen);

#endif
