/* JavaScript's expressions. Precedence never decides where code ends, so only the extents use it.
 */
#include "js/script_parts.h"

static void note_operand(js_parser *self, const char *start, const char *operator_at,
                         unsigned level) {
    if (self->extents && !self->error)
        js_extents_add(self->extents, span_between(start, self->lexer.previous_stop), JS_OPERAND,
                       operator_at, level);
}

/* Ends the pending operators of this level or above. Returns the start of what they come to. */
static const char *end_operators(js_parser *self, size_t base, unsigned level) {
    if (!self->extents || self->error)
        return NULL;
    js_extents_reduce(self->extents, base, level, self->lexer.previous_stop);
    return self->extents->operand_at;
}

void js_expression(js_parser *self) {
    const char *start = self->lexer.at;
    js_assignment(self);
    for (const char *comma = self->lexer.at; js_accept(self, ','); comma = self->lexer.at) {
        js_assignment(self);
        note_operand(self, start, comma, JS_COMMA_LEVEL);
    }
}

/* An argument or an element. */
static void item(js_parser *self) {
    const char *start = self->lexer.at;
    js_accept(self, JS_SPREAD);
    js_assignment(self);
    js_note_extent(self, JS_ITEM, start);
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
        item(self);
        if (!js_accept(self, ','))
            break;
    }
}

/* Parameters, and also an expression in parentheses: only a later `=>` tells them apart. */
void js_parameters(js_parser *self) {
    bool only_parameters = true, typed = false;
    while (!js_at_closer(self)) {
        const char *start = self->lexer.at;
        js_accept(self, JS_SPREAD);
        js_assignment(self);
        if (js_accept(self, ':')) {
            typed = true;
            js_type(self);
            if (js_accept(self, '='))
                value_in_pattern(self);
        }
        js_note_extent(self, JS_ITEM, start);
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
        item(self);
        if (!js_accept(self, ','))
            break;
    }
}

/* No jump leaves a function. */
static void function_body(js_parser *self) {
    js_scopes *scopes = self->scopes;
    const char *start = self->lexer.at;
    js_exits outer = scopes ? scopes->exits : (js_exits){0};
    if (scopes)
        scopes->exits = (js_exits){0};
    js_group(self, '{', js_statements);
    js_note_extent(self, JS_FUNCTION_BODY, start);
    if (scopes)
        scopes->exits = outer;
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
        const char *start = self->lexer.at;
        if (self->lexer.kind == JS_SPREAD) {
            js_remark_at(self, self->lexer.at,
                         "`...` in an object; write `Object.assign({}, a, b)`");
            js_next(&self->lexer);
            js_assignment(self);
        } else {
            entry(self);
        }
        js_note_extent(self, JS_ITEM, start);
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
OFF_THE_STACK static void note_names_in_template(js_parser *self) {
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
                           .scopes = self->scopes,
                           .extents = self->extents};
        js_next(&inner.lexer);
        js_nested(&inner, js_expression);
        if (inner.lexer.kind != '}')
            break;
        at = inner.lexer.at;
    }
    self->scopes->value_depth--;
}

/* Reads a literal or a bracket. */
static void plain_operand(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    if (lexer->kind == '/')
        js_take_regex(lexer);
    if (lexer->kind == JS_NUMBER || lexer->kind == JS_STRING || lexer->kind == JS_REGEX) {
        note_names_in_template(self);
        js_vet_literal(self);
        js_next(lexer);
    } else if (lexer->kind == '(') {
        js_group(self, '(', js_parameters);
    } else if (lexer->kind == '[') {
        js_group(self, '[', elements);
    } else if (lexer->kind == '{') {
        js_group(self, '{', js_object_entries);
    } else {
        js_unexpected(self, "expected an expression");
    }
}

OFF_THE_STACK static unsigned prefix_level(span word) {
    if (span_equal(word, SPAN("new")))
        return JS_NEW_LEVEL;
    return span_among(word, "yield async ") ? JS_ASSIGNMENT_LEVEL : JS_UNARY_LEVEL;
}

void js_primary(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    span first = js_text(lexer);
    for (;; first = js_text(lexer)) {
        if (lexer->kind == JS_WORD) {
            if (word_operand(self))
                break;
        } else if (lexer->kind == JS_STEP || lexer->kind == JS_PREFIX || lexer->kind == JS_SIGN) {
            if (lexer->kind == JS_STEP)
                js_note_effect(self);
            js_next(lexer);
        } else {
            plain_operand(self);
            break;
        }
        if (self->extents)
            js_extents_await(self->extents, first.at, first.at, prefix_level(first));
    }
    note_operand(self, first.at, NULL, JS_PRIMARY_LEVEL);
}

/* The first call after `new` has its arguments, and so starts where that does. */
static const char *start_of_call(js_parser *self, size_t base, const char *start) {
    size_t height = js_extents_height(self->extents);
    if (height == base)
        return start;
    js_extent top = BUFFER_ITEMS(&self->extents->pending, js_extent)[height - 1];
    if (top.precedence != JS_NEW_LEVEL)
        return start;
    self->extents->pending.size -= sizeof top;
    return top.text.at;
}

static void suffixes(js_parser *self, size_t base) {
    js_lexer *lexer = &self->lexer;
    const char *start = self->extents ? self->extents->operand_at : NULL;
    for (bool optional = false;;) {
        const char *operator_at = lexer->at;
        if (js_accept(self, '.')) {
            js_expect(self, JS_WORD, "expected a name after `.`");
        } else if (lexer->kind == '(') {
            js_note_effect(self);
            start = start_of_call(self, base, start);
            js_group(self, '(', arguments);
        } else if (lexer->kind == '[') {
            js_group(self, '[', js_expression);
        } else if (js_accept(self, JS_OPTIONAL)) {
            optional = true;
            if (lexer->kind == '(' || lexer->kind == '[')
                continue;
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
        note_operand(self, start, operator_at, JS_SUFFIX_LEVEL);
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
    const char *body = self->lexer.at;
    if (self->lexer.kind == '{') {
        js_nested(self, function_body);
    } else {
        js_nested(self, js_assignment);
        js_note_extent(self, JS_FUNCTION_BODY, body);
    }
    js_close_scope(self, mark, start, true);
}

/* The current token joins what has been read to an operand that follows. */
static void note_operator(js_parser *self, size_t base) {
    unsigned level = js_precedence(js_text(&self->lexer));
    bool groups_to_the_right = level == JS_ASSIGNMENT_LEVEL || level == JS_POWER_LEVEL;
    const char *start = end_operators(self, base, level + groups_to_the_right);
    if (start)
        js_extents_await(self->extents, start, self->lexer.at, level);
}

static void operands(js_parser *self, size_t base) {
    unsigned operators_seen = 0;
    for (bool assignable = true;;) {
        const char *start = self->lexer.at;
        size_t mark = js_scopes_mark(self->scopes);
        js_primary(self);
        suffixes(self, base);
        if (self->extents &&
            (self->lexer.kind == JS_ARROW || self->lexer.kind == '?' || at_binary_operator(self)))
            note_operator(self, base);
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

void js_assignment(js_parser *self) {
    size_t base = js_extents_height(self->extents);
    operands(self, base);
    end_operators(self, base, 0);
}
