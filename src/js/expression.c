/* JavaScript's expressions. There is no precedence, since that never decides where code ends. */
#include "js/script_parts.h"

void js_expression(js_parser *self) {
    do
        js_assignment(self);
    while (js_accept(self, ','));
}

void js_type(js_parser *self) {
    size_t open = 0;
    do {
        js_expect(self, JS_WORD, "expected a type");
        open += self->lexer.kind == '<';
    } while (js_accept(self, '.') || js_accept(self, '<'));
    for (; open && !self->error; open--) {
        if (self->lexer.kind == JS_END || *self->lexer.at != '>')
            js_unexpected(self, "expected `>`");
        else
            self->lexer.stop = self->lexer.at + 1;
        js_next(&self->lexer);
    }
}

static void value_in_pattern(js_parser *self);

static void arguments(js_parser *self) {
    while (!js_at_closer(self)) {
        js_accept(self, JS_SPREAD);
        js_assignment(self);
        if (!js_accept(self, ','))
            break;
    }
}

/* Parameters, and also an expression in parentheses: only a later `=>` tells them apart. */
void js_parameters(js_parser *self) {
    bool only_parameters = true, typed = false;
    while (!js_at_closer(self)) {
        js_accept(self, JS_SPREAD);
        js_assignment(self);
        if (js_accept(self, ':')) {
            typed = true;
            js_type(self);
            if (js_accept(self, '='))
                value_in_pattern(self);
        }
        only_parameters = js_accept(self, ',');
        if (!only_parameters)
            break;
    }
    js_lexer next = self->lexer;
    if ((only_parameters || typed) && next.kind == ')') {
        js_next(&next);
        if (typed && next.kind == JS_ARROW)
            js_remark_at(self, next.at, "types in an arrow's parameters; write `(a) => ...`");
        if (next.kind != JS_ARROW && next.kind != '{' && next.kind != ':')
            js_unexpected(self, "expected an expression");
    }
}

static void elements(js_parser *self) {
    while (!js_at_closer(self)) {
        if (js_accept(self, ','))
            continue;
        js_accept(self, JS_SPREAD);
        js_assignment(self);
        if (!js_accept(self, ','))
            break;
    }
}

/* No jump leaves a function. */
static void function_body(js_parser *self) {
    js_scopes *scopes = self->scopes;
    unsigned loops = scopes ? scopes->loops : 0, breakables = scopes ? scopes->breakables : 0;
    if (scopes)
        scopes->loops = scopes->breakables = 0;
    js_group(self, '{', js_statements);
    if (scopes) {
        scopes->loops = loops;
        scopes->breakables = breakables;
    }
}

/* A default value, or a computed key: its names are uses, even in a pattern. */
static void value_in_pattern(js_parser *self) {
    if (self->scopes)
        self->scopes->value_depth++;
    js_assignment(self);
    if (self->scopes)
        self->scopes->value_depth--;
}

const char *js_function(js_parser *self) {
    const char *start = self->lexer.at;
    size_t mark = js_scopes_mark(self->scopes);
    js_group(self, '(', js_parameters);
    js_scopes_declare(self->scopes, mark, JS_PARAMETER);
    if (js_accept(self, ':'))
        js_type(self);
    const char *body = self->lexer.at;
    /* It counts as a level beside its braces, since it takes the stack of two. */
    js_nested(self, function_body);
    js_close_scope(self, mark, start, true);
    return body;
}

static bool at_key(const js_parser *self) {
    int kind = self->lexer.kind;
    return kind == JS_WORD || kind == JS_STRING || kind == JS_NUMBER || kind == '[' || kind == '*';
}

#define NO_ASYNC "`async` and `await`; use a promise's `.then(...)`"

/* One entry of an object literal or a class. Returns whether it was a method. */
static bool entry(js_parser *self) {
    span word = {0};
    bool is_word = false;
    for (bool modifier = true; modifier;) {
        word = js_text(&self->lexer);
        is_word = self->lexer.kind == JS_WORD;
        modifier = self->lexer.kind == '*' || span_among(word, "get set static async ");
        js_vet_literal(self);
        if (!at_key(self))
            js_unexpected(self, "expected a property name");
        else if (self->lexer.kind == '[')
            js_group(self, '[', value_in_pattern);
        else
            js_next(&self->lexer);
        modifier = modifier && at_key(self);
        if (modifier && span_equal(word, SPAN("async")))
            js_remark_at(self, word.at, NO_ASYNC);
    }
    if (self->lexer.kind == '(') {
        js_function(self);
        return true;
    }
    if (js_accept(self, ':')) {
        js_assignment(self);
        return false;
    }
    if (is_word)
        js_scopes_note(self->scopes, word, JS_USE, true);
    if (js_accept(self, '='))
        value_in_pattern(self);
    return false;
}

void js_object_entries(js_parser *self) {
    while (!js_at_closer(self)) {
        if (self->lexer.kind == JS_SPREAD) {
            js_remark_at(self, self->lexer.at,
                         "`...` in an object; write `Object.assign({}, a, b)`");
            js_next(&self->lexer);
            js_assignment(self);
        } else {
            entry(self);
        }
        if (!js_accept(self, ','))
            break;
    }
}

static void class_entries(js_parser *self) {
    while (!js_at_closer(self)) {
        const char *start = self->lexer.at;
        if (!js_accept(self, ';') && !entry(self))
            js_remark_at(self, start, "class fields; write `this.a = 1` in the constructor");
    }
}

void js_function_or_class(js_parser *self, keyword which) {
    js_next(&self->lexer);
    js_accept(self, '*');
    if (self->lexer.kind == JS_WORD && !JS_IS(&self->lexer, "extends")) {
        js_scopes_note(self->scopes, js_text(&self->lexer), JS_FUNCTION_NAME, false);
        js_next(&self->lexer);
    }
    if (which == FUNCTION) {
        js_function(self);
        return;
    }
    if (JS_IS(&self->lexer, "extends")) {
        js_next(&self->lexer);
        js_nested(self, js_assignment);
    }
    js_group(self, '{', class_entries);
}

/* `word`, which has been passed, is `async`, `await` or `yield`. Returns whether it is just a name.
 */
static bool after_suspension(js_parser *self, span word) {
    js_lexer *lexer = &self->lexer;
    bool is_yield = *word.at == 'y';
    if (lexer->after_break)
        return true;
    if (lexer->kind == '(' && span_equal(word, SPAN("async"))) {
        js_group(self, '(', js_parameters);
        if (lexer->kind == JS_ARROW)
            js_remark_at(self, word.at, NO_ASYNC);
        js_note_effect(self);
        return true;
    }
    bool is_operator = js_current_keyword(self) == RELATION || JS_IS(lexer, "of") ||
                       (lexer->kind == '*' && !is_yield);
    if (is_operator || (lexer->kind == '[' && !is_yield) ||
        !(at_key(self) || lexer->kind == '{' || lexer->kind == JS_PREFIX))
        return true;
    if (is_yield)
        js_mark_at(self, word.at, JS_AWAITS_VALUE);
    else
        js_remark_at(self, word.at, NO_ASYNC);
    js_note_effect(self);
    js_accept(self, '*');
    return false;
}

/* Passes one word, and says whether that completed an operand. */
static bool word_operand(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    span word = js_text(lexer);
    keyword which = js_current_keyword(self);
    if (which == NAME && self->scopes)
        js_scopes_note(self->scopes, word, JS_USE, false);
    if (which == FUNCTION || which == CLASS) {
        size_t mark = js_scopes_mark(self->scopes);
        js_function_or_class(self, which);
        js_close_scope(self, mark, word.at, true);
    } else if (which == NAME || which == LET || which == UNARY || which == SUSPEND) {
        js_next(lexer);
    } else {
        js_unexpected(self, "expected an expression");
    }
    if (which == SUSPEND)
        return after_suspension(self, word);
    if (which == UNARY && *word.at == 'd')
        js_note_effect(self);
    if (lexer->kind == '(' && span_equal(word, SPAN("import")))
        js_remark_at(self, word.at, "`import(...)`; import the script at the top of the file");
    return which != UNARY || lexer->kind == '.';
}

/* To the lexer a template literal is one token, so the code in it gets a parser of its own. */
static void note_names_in_template(js_parser *self) {
    const char *end = self->lexer.stop;
    if (!self->scopes || *self->lexer.at != '`')
        return;
    self->scopes->value_depth++;
    for (const char *at = self->lexer.at; end - at > 2; at += *at == '\\' ? 2 : 1) {
        if (at[0] != '$' || at[1] != '{')
            continue;
        js_parser inner = {.lexer = js_open(span_between(at + 2, end)),
                           .check = true,
                           .depth = self->depth,
                           .scopes = self->scopes};
        js_next(&inner.lexer);
        js_nested(&inner, js_expression);
        if (inner.lexer.kind != '}')
            break;
        at = inner.lexer.at;
    }
    self->scopes->value_depth--;
}

void js_primary(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    for (;;) {
        switch (lexer->kind) {
        case JS_WORD:
            if (word_operand(self))
                return;
            continue;
        case JS_STEP:
            js_note_effect(self);
            js_next(lexer);
            continue;
        case JS_PREFIX:
        case JS_SIGN:
            js_next(lexer);
            continue;
        case '/':
            if (js_take_regex(lexer))
                continue;
            break;
        case JS_NUMBER:
        case JS_STRING:
        case JS_REGEX:
            note_names_in_template(self);
            js_vet_literal(self);
            js_next(lexer);
            return;
        case '(':
            js_group(self, '(', js_parameters);
            return;
        case '[':
            js_group(self, '[', elements);
            return;
        case '{':
            js_group(self, '{', js_object_entries);
            return;
        default:
            break;
        }
        js_unexpected(self, "expected an expression");
        return;
    }
}

static void suffixes(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    for (bool optional = false;;) {
        if (js_accept(self, '.')) {
            js_expect(self, JS_WORD, "expected a name after `.`");
        } else if (lexer->kind == '(') {
            js_note_effect(self);
            js_group(self, '(', arguments);
        } else if (lexer->kind == '[') {
            js_group(self, '[', js_expression);
        } else if (js_accept(self, JS_OPTIONAL)) {
            optional = true;
            if (lexer->kind != '(' && lexer->kind != '[')
                js_expect(self, JS_WORD, "expected a name after `?.`");
        } else if (lexer->kind == JS_STEP && !lexer->after_break) {
            js_note_effect(self);
            js_mark(self, JS_CLINGS_LEFT);
            js_next(lexer);
        } else if (lexer->kind == JS_STRING && *lexer->at == '`') {
            note_names_in_template(self);
            js_vet_literal(self);
            js_next(lexer);
        } else {
            if (optional && lexer->kind == '=')
                js_remark_at(self, lexer->at, "assigning through `?.`; write `if (a) a.b = c`");
            return;
        }
    }
}

static bool at_assigning_operator(const js_parser *self) {
    const js_lexer *lexer = &self->lexer;
    return lexer->kind != JS_END && lexer->stop[-1] == '=' &&
           !span_among(js_text(lexer), "== === != !== <= >= ");
}

static bool at_binary_operator(const js_parser *self) {
    switch (self->lexer.kind) {
    case JS_BINARY:
    case JS_SIGN:
    case '*':
    case '/':
    case '<':
    case '>':
    case '=':
        return true;
    case JS_WORD:
        if (JS_IS(&self->lexer, "as"))
            return js_kind_after(self) == JS_WORD;
        return *self->lexer.at == 'i' && js_current_keyword(self) == RELATION &&
               js_kind_after(self) != ':';
    default:
        return false;
    }
}

/* The parameters have been read as an operand, from `start`. */
static void arrow_with_scopes(js_parser *self, size_t mark, const char *start) {
    js_scopes_declare(self->scopes, mark, JS_PARAMETER);
    if (self->lexer.kind == '{')
        function_body(self);
    else
        js_nested(self, js_assignment);
    js_close_scope(self, mark, start, true);
}

void js_assignment(js_parser *self) {
    unsigned operators_seen = 0;
    for (bool assignable = true;;) {
        const char *start = self->lexer.at;
        size_t mark = js_scopes_mark(self->scopes);
        js_primary(self);
        suffixes(self);
        if (self->lexer.kind == '=' && !assignable)
            js_unexpected(self, "an operator's result cannot be assigned to; comparing is `==`");
        assignable =
            self->lexer.kind == '?' || self->lexer.kind == JS_ARROW || at_assigning_operator(self);
        if (assignable)
            operators_seen = 0;
        if (self->lexer.kind == JS_ARROW) {
            js_mark(self, JS_CLINGS_LEFT);
            js_next(&self->lexer);
            if (self->scopes) {
                arrow_with_scopes(self, mark, start);
                return;
            }
            if (self->lexer.kind == '{') {
                js_group(self, '{', js_statements);
                return;
            }
        } else if (self->scopes && js_accept(self, '=')) {
            js_nested(self, value_in_pattern);
            return;
        } else if (js_accept(self, '?')) {
            js_nested(self, js_assignment);
            js_expect(self, ':', "expected the `:` of a conditional");
        } else if (at_binary_operator(self)) {
            js_vet_operator(self, &operators_seen);
            if (assignable) {
                js_note_effect(self);
                operators_seen = 0;
            }
            js_next(&self->lexer);
        } else {
            return;
        }
    }
}
