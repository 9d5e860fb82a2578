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
                js_assignment(self);
        }
        only_parameters = js_accept(self, ',');
        if (!only_parameters)
            break;
    }
    js_lexer next = self->lexer;
    if ((only_parameters || typed) && next.kind == ')') {
        js_next(&next);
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

const char *js_function(js_parser *self) {
    js_group(self, '(', js_parameters);
    if (js_accept(self, ':'))
        js_type(self);
    const char *body = self->lexer.at;
    js_group(self, '{', js_statements);
    return body;
}

static bool at_key(const js_parser *self) {
    int kind = self->lexer.kind;
    return kind == JS_WORD || kind == JS_STRING || kind == JS_NUMBER || kind == '[' || kind == '*';
}

/* One entry of an object literal or a class. */
static void entry(js_parser *self) {
    for (bool modifier = true; modifier;) {
        modifier =
            self->lexer.kind == '*' || span_among(js_text(&self->lexer), "get set static async ");
        if (!at_key(self))
            js_unexpected(self, "expected a property name");
        else if (self->lexer.kind == '[')
            js_group(self, '[', js_assignment);
        else
            js_next(&self->lexer);
        modifier = modifier && at_key(self);
    }
    if (self->lexer.kind == '(')
        js_function(self);
    else if (js_accept(self, ':') || js_accept(self, '='))
        js_assignment(self);
}

void js_object_entries(js_parser *self) {
    while (!js_at_closer(self)) {
        if (js_accept(self, JS_SPREAD))
            js_assignment(self);
        else
            entry(self);
        if (!js_accept(self, ','))
            break;
    }
}

static void class_entries(js_parser *self) {
    while (!js_at_closer(self))
        if (!js_accept(self, ';'))
            entry(self);
}

void js_function_or_class(js_parser *self, keyword which) {
    js_next(&self->lexer);
    js_accept(self, '*');
    if (!JS_IS(&self->lexer, "extends"))
        js_accept(self, JS_WORD);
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

/* Passes one word, and says whether that completed an operand. */
static bool word_operand(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    keyword which = js_current_keyword(self);
    if (which == FUNCTION || which == CLASS)
        js_function_or_class(self, which);
    else if (which == NAME || which == LET || which == UNARY || which == SUSPEND)
        js_next(lexer);
    else
        js_unexpected(self, "expected an expression");
    if (which == SUSPEND) {
        bool operand_follows = at_key(self) || lexer->kind == '{' || lexer->kind == JS_PREFIX;
        if (lexer->after_break || !operand_follows)
            return true;
        js_accept(self, '*');
        return false;
    }
    return which != UNARY || lexer->kind == '.';
}

void js_primary(js_parser *self) {
    js_lexer *lexer = &self->lexer;
    for (;;) {
        switch (lexer->kind) {
        case JS_WORD:
            if (word_operand(self))
                return;
            continue;
        case JS_PREFIX:
        case JS_SIGN:
        case JS_STEP:
            js_next(lexer);
            continue;
        case '/':
            if (js_take_regex(lexer))
                continue;
            break;
        case JS_NUMBER:
        case JS_STRING:
        case JS_REGEX:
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
    for (;;) {
        if (js_accept(self, '.'))
            js_expect(self, JS_WORD, "expected a name after `.`");
        else if (lexer->kind == '(')
            js_group(self, '(', arguments);
        else if (lexer->kind == '[')
            js_group(self, '[', js_expression);
        else if (js_accept(self, JS_OPTIONAL)) {
            if (lexer->kind != '(' && lexer->kind != '[')
                js_expect(self, JS_WORD, "expected a name after `?.`");
        } else if ((lexer->kind == JS_STEP && !lexer->after_break) ||
                   (lexer->kind == JS_STRING && *lexer->at == '`'))
            js_next(lexer);
        else
            return;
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

void js_assignment(js_parser *self) {
    for (bool assignable = true;;) {
        js_primary(self);
        suffixes(self);
        if (self->lexer.kind == '=' && !assignable)
            js_unexpected(self, "an operator's result cannot be assigned to; comparing is `==`");
        assignable =
            self->lexer.kind == '?' || self->lexer.kind == JS_ARROW || at_assigning_operator(self);
        if (js_accept(self, JS_ARROW)) {
            if (self->lexer.kind == '{') {
                js_group(self, '{', js_statements);
                return;
            }
        } else if (js_accept(self, '?')) {
            js_nested(self, js_assignment);
            js_expect(self, ':', "expected the `:` of a conditional");
        } else if (at_binary_operator(self)) {
            js_next(&self->lexer);
        } else {
            return;
        }
    }
}
