/* JavaScript's statements, and where a line break ends one. */
#include "js/script_parts.h"

#include "text/scan.h"

void js_statements(js_parser *self) {
    if (self->depth)
        js_mark_previous(self, JS_OPENS_LIST);
    self->blocks++;
    while (!js_at_closer(self))
        js_statement(self);
    self->blocks--;
}

/* Outside blocks the `;` belongs to the QML member, unless the statement goes on after it. */
static void end_statement(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    self->open_ended = true;
    if (self->blocks && lexer->kind == ';')
        js_note_effect(self);
    if (self->blocks ? js_accept(self, ';') : !JS_IS(lexer, "else"))
        return;
    if (!lexer->after_break && !js_at_closer(self))
        js_unexpected(self, "expected `;` or a line break");
}

/* Whether the statement goes on with `word`, which is then passed. */
static bool goes_on_with(js_parser *self, span word) {
    js_lexer next = self->lexer;
    if (next.kind == ';' && self->open_ended && !self->blocks)
        js_next(&next);
    if (next.kind != JS_WORD || !span_equal(js_text(&next), word))
        return false;
    self->lexer = next;
    js_next(&self->lexer);
    return true;
}

static void declarations(js_parser *self) {
    js_role role = JS_VAR;
    if (*self->lexer.at != 'v')
        role = *self->lexer.at == 'l' ? JS_LET : JS_CONST;
    js_next(&self->lexer);
    do {
        size_t mark = js_scopes_mark(self->scopes);
        span name = js_text(&self->lexer);
        if (self->lexer.kind == '[' || self->lexer.kind == '{' ||
            (self->lexer.kind == JS_WORD && js_current_keyword(self) != UNARY))
            js_primary(self);
        else
            js_unexpected(self, "expected a name");
        js_scopes_declare(self->scopes, mark, role);
        if (js_accept(self, ':')) {
            js_remark_at(self, self->lexer.at, "types on variables; write `let a = 1`");
            js_type(self);
        }
        if (js_accept(self, '='))
            js_assignment(self);
        else if (role == JS_CONST && !JS_IS(&self->lexer, "of") && !JS_IS(&self->lexer, "in"))
            js_scopes_fault(self->scopes, JS_EMPTY_CONST, name, NULL);
    } while (js_accept(self, ','));
}

static bool at_declaration(const js_parser *self, keyword which) {
    if (which != LET)
        return which == DECLARE;
    int next = js_kind_after(self);
    return next == JS_WORD || next == '[' || next == '{';
}

static void for_head(js_parser *self) {
    if (at_declaration(self, js_current_keyword(self)))
        declarations(self);
    else if (self->lexer.kind != ';')
        js_expression(self);
    if (JS_IS(&self->lexer, "of") || JS_IS(&self->lexer, "in")) {
        js_next(&self->lexer);
        js_expression(self);
    } else if (js_accept(self, ';')) {
        if (self->lexer.kind != ';')
            js_expression(self);
        js_expect(self, ';', "expected `;`");
        if (!js_at_closer(self))
            js_expression(self);
    }
}

static void case_label(js_parser *self) {
    const char *start = self->lexer.at;
    js_expression(self);
    if (!self->scopes || self->error)
        return;
    span label = span_between(start, self->lexer.previous_stop);
    /* A call may give something else each time. */
    if (!memchr(label.at, '(', label.size))
        js_scopes_note(self->scopes, label, JS_CASE, false);
}

/* Reads what a `break` may leave and, if it is a loop, a `continue` too. */
static void breakable(js_parser *self, void (*read)(js_parser *), bool is_loop) {
    if (self->scopes) {
        self->scopes->exits.breakables++;
        self->scopes->exits.loops += is_loop;
    }
    read(self);
    if (self->scopes) {
        self->scopes->exits.breakables--;
        self->scopes->exits.loops -= is_loop;
    }
}

static void cases(js_parser *self) {
    self->blocks++;
    for (bool labelled = false; !js_at_closer(self); labelled = true) {
        if (goes_on_with(self, SPAN("case")))
            case_label(self);
        else if (!goes_on_with(self, SPAN("default"))) {
            if (labelled)
                js_statement(self);
            else
                js_unexpected(self, "expected `case` or `default`");
            continue;
        }
        js_mark(self, JS_OPENS_LIST);
        js_expect(self, ':', "expected `:`");
    }
    self->blocks--;
}

static void block(js_parser *self, void (*contents)(js_parser *)) {
    const char *start = self->lexer.at;
    size_t mark = js_scopes_mark(self->scopes);
    js_group(self, '{', contents);
    js_close_scope(self, mark, start, false);
    self->open_ended = false;
}

static void switch_block(js_parser *self) {
    block(self, cases);
}

static void mark_body(js_parser *self) {
    if (self->blocks) {
        js_mark_previous(self, JS_OPENS_BODY);
        js_mark(self, JS_STARTS_BODY | JS_STARTS_STATEMENT);
    }
}

/* A block counts its own level. */
static void inner_statement(js_parser *self) {
    if (self->lexer.kind == '{')
        block(self, js_statements);
    else
        js_nested(self, js_statement);
}

/* The statement under an `if` or a loop. */
static void body(js_parser *self) {
    const char *start = self->lexer.at;
    mark_body(self);
    inner_statement(self);
    js_note_extent(self, self->blocks ? JS_BODY : JS_VALUE_STATEMENT, start);
}

static void keyword_and_head(js_parser *self, void (*head)(js_parser *)) {
    js_next(&self->lexer);
    js_group(self, '(', head);
}

/* A loop, since chains of `else if` run long. Each later `if` ends where the whole chain does. */
static void if_statement(js_parser *self) {
    buffer starts = {0};
    for (;;) {
        keyword_and_head(self, js_expression);
        body(self);
        if (!goes_on_with(self, SPAN("else")))
            break;
        if (!JS_IS(&self->lexer, "if")) {
            body(self);
            break;
        }
        mark_body(self);
        if (self->extents)
            BUFFER_PUSH(&starts, self->lexer.at);
    }
    for (size_t i = 0; i < BUFFER_COUNT(&starts, const char *); i++)
        js_note_extent(self, self->blocks ? JS_BODY : JS_VALUE_STATEMENT,
                       BUFFER_ITEMS(&starts, const char *)[i]);
    if (self->extents)
        self->extents->found.failed |= starts.failed;
    buffer_free(&starts);
}

static void try_statement(js_parser *self) {
    js_next(&self->lexer);
    block(self, js_statements);
    bool caught = goes_on_with(self, SPAN("catch"));
    const char *start = self->lexer.at;
    size_t mark = js_scopes_mark(self->scopes);
    if (caught && self->lexer.kind == '(')
        js_group(self, '(', js_parameters);
    else if (caught)
        js_remark_at(self, self->lexer.at, "`catch` without a name; write `catch (error) {`");
    if (caught) {
        js_scopes_declare(self->scopes, mark, JS_PARAMETER);
        block(self, js_statements);
        js_close_scope(self, mark, start, false);
    }
    if (goes_on_with(self, SPAN("finally")))
        block(self, js_statements);
    else if (!caught)
        js_unexpected(self, "expected `catch` or `finally`");
}

static void do_statement(js_parser *self) {
    js_next(&self->lexer);
    breakable(self, body, true);
    if (!goes_on_with(self, SPAN("while")))
        js_unexpected(self, "expected `while`");
    js_group(self, '(', js_expression);
    self->open_ended = true;
    if (self->blocks)
        js_accept(self, ';');
}

static void loop_statement(js_parser *self, keyword which) {
    const char *start = self->lexer.at;
    size_t mark = js_scopes_mark(self->scopes);
    keyword_and_head(self, which == FOR ? for_head : js_expression);
    breakable(self, body, true);
    js_close_scope(self, mark, start, false);
}

static void check_jump(js_parser *self) {
    const js_scopes *scopes = self->scopes;
    if (scopes && !(*self->lexer.at == 'b' ? scopes->exits.breakables : scopes->exits.loops))
        js_scopes_fault(self->scopes, JS_STRAY_JUMP, js_text(&self->lexer), NULL);
}

static void simple_statement(js_parser *self, keyword which) {
    size_t mark = js_scopes_mark(self->scopes);
    if (which == JUMP)
        check_jump(self);
    if (which == RETURN && self->scopes && self->scopes->exits.is_file)
        js_scopes_fault(self->scopes, JS_STRAY_RETURN, js_text(&self->lexer), NULL);
    js_lexer *lexer = &self->lexer;
    bool is_empty = lexer->kind == ';';
    /* `yield` restricts a break too, but as a part of an expression. */
    if (which != NAME && which != SUSPEND && js_restricts_break(js_text(lexer))) {
        js_next(lexer);
        if (!lexer->after_break && lexer->kind != ';' && !js_at_closer(self)) {
            js_mark_previous(self, JS_AWAITS_VALUE);
            js_expression(self);
            if (which == JUMP)
                js_scopes_drop_label(self->scopes, mark);
        } else if (which == THROW)
            js_unexpected(self, "expected an expression on the line of `throw`");
    } else if (at_declaration(self, which)) {
        declarations(self);
    } else if (!is_empty) {
        const char *first_stop = lexer->kind == JS_WORD ? lexer->stop : NULL;
        js_expression(self);
        bool label = self->blocks && lexer->previous_stop == first_stop && js_accept(self, ':');
        if (label) {
            js_scopes_drop_label(self->scopes, mark);
            breakable(self, inner_statement, false);
            return;
        }
    }
    if (self->blocks && !is_empty)
        js_mark_previous(self, JS_ENDS_STATEMENT | JS_OPEN_ENDED);
    end_statement(self);
}

void js_statement(js_parser *self) {
    const char *start = self->lexer.at;
    keyword which = js_current_keyword(self);
    if (self->blocks)
        js_mark(self, JS_STARTS_STATEMENT);
    if (which >= FUNCTION)
        js_note_effect(self);
    self->outer_statements += self->depth == 0 && self->lexer.kind != ';';
    if (self->lexer.kind == '{') {
        block(self, js_statements);
    } else if (which == IF) {
        if_statement(self);
    } else if (which == LOOP || which == FOR) {
        loop_statement(self, which);
    } else if (which == DO) {
        do_statement(self);
    } else if (which == SWITCH) {
        keyword_and_head(self, js_expression);
        breakable(self, switch_block, false);
    } else if (which == TRY) {
        try_statement(self);
    } else if ((which == FUNCTION || which == CLASS) && self->blocks) {
        js_function_or_class(self, which);
    } else {
        simple_statement(self, which);
    }
    if (self->blocks)
        js_mark_previous(self, JS_ENDS_STATEMENT);
    if (self->lexer.at != start)
        js_note_extent(self, self->blocks ? JS_STATEMENT : JS_VALUE_STATEMENT, start);
}

/* Qt reads a value's `{` as an object literal only when a string or a number and a `:` follow. */
static bool at_object_literal(const js_parser *self) {
    js_lexer next = self->lexer;
    js_next(&next);
    if (next.kind != JS_STRING && next.kind != JS_NUMBER)
        return false;
    js_next(&next);
    return next.kind == ':';
}

static bool needs_braces(const js_parser *self) {
    keyword which = js_current_keyword(self);
    return which == FOR || which == DO || which == RETURN || which == THROW || which == JUMP ||
           which == DECLARE || JS_IS(&self->lexer, "while");
}

/* Most values are a number, a string or a dotted name that ends its line, and need no grammar. */
static bool take_plain_value(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    const char *stop = lexer->stop;
    bool is_name = lexer->kind == JS_WORD;
    while (is_name && lexer->end - stop >= 2 && *stop == '.' && char_is(stop[1], CHAR_LETTER))
        stop = scan(SCAN_PAST_WORD, stop + 1, lexer->end);
    if (stop == lexer->end || !char_is(*stop, CHAR_BREAK))
        return false;
    if (is_name ? js_current_keyword(self) != NAME
                : lexer->kind != JS_NUMBER && lexer->kind != JS_STRING)
        return false;
    js_lexer next = *lexer;
    next.stop = stop;
    js_next(&next);
    bool may_go_on = JS_IS(&next, "in") || JS_IS(&next, "instanceof") || JS_IS(&next, "as");
    if (may_go_on || (next.kind != JS_WORD && next.kind != '}'))
        return false;
    js_vet_literal(self);
    if (!self->error)
        *lexer = next;
    self->open_ended = true;
    return true;
}

void js_value(js_parser *self) {
    const char *start = self->lexer.at;
    if (!self->scopes && take_plain_value(self))
        return;
    if (self->check && self->lexer.kind == '{' && at_object_literal(self)) {
        block(self, js_object_entries);
        js_note_extent(self, JS_OPERAND, start);
    } else if (self->check && needs_braces(self)) {
        js_unexpected(self, "this statement needs braces around it to be a value");
    } else {
        js_statement(self);
    }
}
