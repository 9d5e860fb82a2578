/* The groundwork of the JavaScript recogniser: keywords, errors, brackets and depth. */
#include "js/script_parts.h"

#include "text/limits.h"

typedef struct {
    const char *text;
    uint8_t size, keyword;
} keyword_entry;

#define WORD(literal, keyword)                                                                     \
    { (literal), sizeof(literal) - 1, (keyword) }

static const keyword_entry keywords[26][6] = {
    ['a' - 'a'] = {WORD("async", SUSPEND), WORD("await", SUSPEND)},
    ['b' - 'a'] = {WORD("break", JUMP)},
    ['c' - 'a'] = {WORD("const", DECLARE), WORD("case", RESERVED), WORD("catch", RESERVED),
                   WORD("continue", JUMP), WORD("class", CLASS)},
    ['d' - 'a'] = {WORD("do", DO), WORD("default", RESERVED), WORD("delete", UNARY)},
    ['e' - 'a'] = {WORD("else", RESERVED)},
    ['f' - 'a'] = {WORD("for", FOR), WORD("function", FUNCTION), WORD("finally", RESERVED)},
    ['i' - 'a'] = {WORD("if", IF), WORD("in", RELATION), WORD("instanceof", RELATION)},
    ['l' - 'a'] = {WORD("let", LET)},
    ['n' - 'a'] = {WORD("new", UNARY)},
    ['r' - 'a'] = {WORD("return", RETURN)},
    ['s' - 'a'] = {WORD("switch", SWITCH)},
    ['t' - 'a'] = {WORD("try", TRY), WORD("throw", THROW), WORD("typeof", UNARY)},
    ['v' - 'a'] = {WORD("var", DECLARE), WORD("void", UNARY)},
    ['w' - 'a'] = {WORD("while", LOOP), WORD("with", LOOP)},
    ['y' - 'a'] = {WORD("yield", SUSPEND)},
};

keyword js_current_keyword(const js_parser *self) {
    const js_lexer *lexer = &self->lexer;
    if (lexer->kind != JS_WORD || *lexer->at < 'a' || *lexer->at > 'z')
        return NAME;
    span word = js_text(lexer);
    for (const keyword_entry *entry = keywords[*word.at - 'a']; entry->text; entry++)
        if (entry->size == word.size && entry->text[1] == word.at[1] &&
            memcmp(entry->text, word.at, word.size) == 0)
            return (keyword)entry->keyword;
    return NAME;
}

int js_kind_after(const js_parser *self) {
    js_lexer next = self->lexer;
    js_next(&next);
    return next.kind;
}

void js_fail(js_parser *self, const char *at, const char *message) {
    if (!self->error) {
        self->error = message;
        self->error_at = at;
    }
    self->lexer.at = self->lexer.stop = self->lexer.end;
    self->lexer.kind = JS_END;
}

void js_unexpected(js_parser *self, const char *message) {
    js_fail(self, self->lexer.at,
            self->lexer.kind == JS_UNCLOSED ? js_unclosed_message(&self->lexer) : message);
}

void js_expect(js_parser *self, int kind, const char *message) {
    if (!js_accept(self, kind))
        js_unexpected(self, message);
}

bool js_descend(js_parser *self) {
    if (++self->depth > LIMIT_NESTING)
        js_fail(self, self->lexer.at, LIMIT_NESTING_MESSAGE);
    return !self->error;
}

static int partner(int opener) {
    return opener == '(' ? ')' : opener + 2;
}

static void close_group(js_parser *self, const char *opener) {
    if (self->error)
        return;
    if (self->lexer.kind == JS_END)
        js_fail(self, opener, "this bracket is never closed");
    else
        js_expect(self, partner(*opener),
                  *opener == '('   ? "expected `)`"
                  : *opener == '[' ? "expected `]`"
                                   : "expected `}`");
}

void js_skip_group(js_parser *self) {
    char closers[LIMIT_NESTING + 1];
    const char *opener = self->lexer.at, *error = NULL;
    js_walker walker = {.lexer = self->lexer};
    int open = 0;
    do {
        int kind = walker.lexer.kind;
        if (kind == '(' || kind == '[' || kind == '{') {
            closers[open++] = (char)partner(kind);
            if (self->depth + open > LIMIT_NESTING)
                error = LIMIT_NESTING_MESSAGE;
        } else if (kind == ')' || kind == ']' || kind == '}' || kind == JS_UNCLOSED) {
            if (!open || closers[--open] != kind)
                error = "this bracket closes nothing that is open";
        }
    } while (open && !error && js_walk_far(&walker));
    self->lexer = walker.lexer;
    if (error)
        js_unexpected(self, error);
    else if (open)
        js_fail(self, opener, "this bracket is never closed");
    else
        js_next(&self->lexer);
}

void js_group(js_parser *self, int opener, void (*contents)(js_parser *)) {
    const char *at = self->lexer.at;
    if (self->lexer.kind != opener) {
        js_unexpected(self, opener == '(' ? "expected `(`" : "expected `{`");
    } else if (!self->check) {
        js_skip_group(self);
    } else {
        if (js_descend(self)) {
            js_next(&self->lexer);
            contents(self);
            close_group(self, at);
            js_note_extent(self, JS_GROUP, at);
        }
        self->depth--;
    }
}

void js_nested(js_parser *self, void (*read)(js_parser *)) {
    if (js_descend(self))
        read(self);
    self->depth--;
}
