/* The tokens of QML and JavaScript. */
#include "js/lexer.h"

#include "text/flat.h"
#include "text/scan.h"

enum { DEEPEST_TEMPLATE = 32 };

js_lexer js_open(span text) {
    return (js_lexer){.at = text.at,
                      .stop = text.at,
                      .previous_stop = text.at,
                      .end = span_end(text),
                      .no_regex = text.at};
}

static bool is_wide_break(const char *at, const char *end) {
    span rest = span_between(at, end);
    return span_starts_with(rest, SPAN("\u2028")) || span_starts_with(rest, SPAN("\u2029"));
}

const char *js_line_end(span text) {
    const char *at = text.at, *end = span_end(text);
    for (; (at = scan(SCAN_TO_BREAK_OR_WIDE, at, end)) < end; at++)
        if (!char_is_wide(*at) || is_wide_break(at, end))
            break;
    return at;
}

static const char *skip_trivia(js_lexer *self, const char *at) {
    const char *end = self->end;
    size_t size;
    while (at < end) {
        if (char_is(*at, CHAR_BLANK)) {
            at++;
        } else if (char_is(*at, CHAR_BREAK)) {
            self->after_break = true;
            at = scan(SCAN_PAST_SPACES, at + 1, end);
        } else if (*at == '/' && at + 1 < end && at[1] == '/') {
            at = js_line_end(span_between(at, end));
        } else if (*at == '/' && at + 1 < end && at[1] == '*' && !self->gave_up) {
            const char *stop = flat_comment_end(at, end);
            if (!stop)
                break;
            self->after_break = self->after_break || js_line_end(span_between(at, stop)) < stop;
            at = stop;
        } else if (char_is_wide(*at) && (size = char_wide_space(at, end))) {
            self->after_break = self->after_break || is_wide_break(at, end);
            at += size;
        } else {
            break;
        }
    }
    return at;
}

/* The last byte of the `\u{61}` at `at`. For `\u0061`, whose rest is letters and digits, `at`. */
static const char *escape_end(const char *at, const char *end) {
    if (end - at < 3 || at[2] != '{')
        return at;
    const char *stop = at + 3;
    while (stop < end && char_is(*stop, CHAR_LETTER | CHAR_DIGIT))
        stop++;
    return stop < end && *stop == '}' ? stop : at;
}

static const char *word_end(const char *at, const char *end) {
    for (;; at++) {
        at = scan(SCAN_PAST_WORD, at, end);
        if (at == end)
            return at;
        if (*at == '\\' && at + 1 < end && at[1] == 'u')
            at = escape_end(at, end);
        else if (!char_is_wide(*at) || char_wide_space(at, end))
            return at;
    }
}

static const char *digits_end(const char *at, const char *end) {
    while (at < end && (char_is(*at, CHAR_DIGIT) || *at == '_'))
        at++;
    return at;
}

static const char *number_end(const char *at, const char *end) {
    if (*at == '0' && at + 1 < end && char_among(at[1], "xXbBoO"))
        return word_end(at, end);
    at = digits_end(at, end);
    if (at < end && *at == '.')
        at = digits_end(at + 1, end);
    if (end - at >= 2 && (*at == 'e' || *at == 'E')) {
        const char *digits = at + (at[1] == '+' || at[1] == '-' ? 2 : 1);
        if (digits < end && char_is(*digits, CHAR_DIGIT))
            at = digits_end(digits, end);
    }
    return at;
}

/* The `}` that ends the `${` before `at`, or NULL. */
static const char *substitution_end(const js_lexer *outer, const char *at) {
    if (outer->template_depth == DEEPEST_TEMPLATE)
        return NULL;
    js_walker inner = js_walk_open(span_between(at, outer->end));
    inner.lexer.template_depth = outer->template_depth + 1;
    inner.lexer.kind = '{';
    for (size_t depth = 1; js_walk(&inner) && inner.lexer.kind != JS_UNCLOSED;) {
        depth += inner.lexer.kind == '{';
        if (inner.lexer.kind == '}' && --depth == 0)
            return inner.lexer.at;
    }
    return NULL;
}

static const char *template_end(const js_lexer *self, const char *at) {
    const char *end = self->end;
    for (at++; at < end; at++) {
        if (*at == '`')
            return at + 1;
        if (*at == '\\' && at + 1 < end)
            at++;
        else if (*at == '$' && at + 1 < end && at[1] == '{' &&
                 !(at = substitution_end(self, at + 2)))
            break;
    }
    return NULL;
}

static const char *take_string(js_lexer *self, const char *at) {
    const char *stop = NULL;
    if (!self->gave_up)
        stop = *at == '`' ? template_end(self, at) : flat_string_end(at, self->end);
    self->gave_up = !stop;
    self->kind = stop ? JS_STRING : JS_UNCLOSED;
    return stop ? stop : at + 1;
}

/* An operator that is `at[0]` up to `most` times, and then perhaps `=`. */
static const char *take_operator(js_lexer *self, const char *at, int most, int kind_alone) {
    const char *stop = at + 1;
    while (stop < self->end && stop - at < most && *stop == *at)
        stop++;
    stop += stop < self->end && *stop == '=';
    self->kind = stop - at == 1 ? kind_alone : JS_BINARY;
    return stop;
}

static inline const char *take(js_lexer *self, const char *stop, int kind) {
    self->kind = kind;
    return stop;
}

static const char *take_punctuation(js_lexer *self, const char *at) {
    int second = at + 1 < self->end ? (uint8_t)at[1] : 0;
    int third = self->end - at > 2 ? (uint8_t)at[2] : 0;
    switch (*at) {
    case '"':
    case '\'':
    case '`':
        return take_string(self, at);
    case '.':
        if (char_is((char)second, CHAR_DIGIT))
            return take(self, number_end(at, self->end), JS_NUMBER);
        return second == '.' && third == '.' ? take(self, at + 3, JS_SPREAD)
                                             : take(self, at + 1, '.');
    case '?':
        if (second == '.' && !char_is((char)third, CHAR_DIGIT))
            return take(self, at + 2, JS_OPTIONAL);
        return second == '?' ? take_operator(self, at, 2, '?') : take(self, at + 1, '?');
    case '=':
        return second == '>' ? take(self, at + 2, JS_ARROW) : take_operator(self, at, 2, '=');
    case '!':
        if (second != '=')
            return take(self, at + 1, JS_PREFIX);
        return take(self, at + (third == '=' ? 3 : 2), JS_BINARY);
    case '~':
        return take(self, at + 1, JS_PREFIX);
    case '+':
    case '-':
        return second == *at ? take(self, at + 2, JS_STEP) : take_operator(self, at, 1, JS_SIGN);
    case '/':
        if (second != '*')
            return take(self, at + (second == '=' ? 2 : 1), '/');
        self->gave_up = true;
        return take(self, at + 1, JS_UNCLOSED);
    case '*':
    case '<':
        return take_operator(self, at, 2, *at);
    case '>':
        return take_operator(self, at, 3, '>');
    case '&':
    case '|':
        return take_operator(self, at, 2, JS_BINARY);
    case '%':
    case '^':
        return take_operator(self, at, 1, JS_BINARY);
    default:
        if (char_is_wide(*at) || (*at == '\\' && second == 'u'))
            return take(self, word_end(at, self->end), JS_WORD);
        return take(self, at + 1, JS_STRAY);
    }
}

/* Not inlined, so that js_next saves no registers for the sake of the rarer tokens. */
__attribute__((noinline)) static void take_any_token(js_lexer *self, const char *at) {
    self->at = at = skip_trivia(self, at);
    if (at == self->end)
        self->stop = take(self, at, JS_END);
    else if (char_is(*at, CHAR_LETTER | CHAR_DOLLAR))
        self->stop = take(self, word_end(at + 1, self->end), JS_WORD);
    else if (char_is(*at, CHAR_BRACKET | CHAR_SEPARATOR))
        self->stop = take(self, at + 1, *at);
    else if (char_is(*at, CHAR_DIGIT))
        self->stop = take(self, number_end(at, self->end), JS_NUMBER);
    else
        self->stop = take_punctuation(self, at);
}

/* Most tokens are a plain word or one character, after a space or a line break at the most. */
void js_next(js_lexer *self) {
    const char *at = self->previous_stop = self->stop, *end = self->end;
    self->after_break = false;
    at += at < end && *at == ' ';
    while (at < end && char_is(*at, CHAR_BREAK)) {
        self->after_break = true;
        at = scan(SCAN_PAST_SPACES, at + 1, end);
    }
    self->at = at;
    if (end - at < 2) {
        take_any_token(self, at);
        return;
    }
    if (char_is(*at, CHAR_LETTER)) {
        self->stop = take(self, scan(SCAN_PAST_WORD, at + 1, end), JS_WORD);
        if (self->stop < end && (*self->stop == '\\' || char_is_wide(*self->stop)))
            take_any_token(self, at);
    } else if (char_is(*at, CHAR_BRACKET | CHAR_SEPARATOR) ||
               (*at == '.' && char_is(at[1], CHAR_LETTER))) {
        self->stop = take(self, at + 1, *at);
    } else {
        take_any_token(self, at);
    }
}

const char *js_unclosed_message(const js_lexer *self) {
    if (*self->at == '`')
        return "this template literal is never closed, or is past the nesting limit of 32 "
               "templates";
    return *self->at == '/' ? "this comment is never closed" : "this string is never closed";
}

bool js_take_regex(js_lexer *self) {
    if (self->at < self->no_regex)
        return false;
    const char *at = self->at + 1;
    for (bool in_class = false; at < self->end && !char_is(*at, CHAR_BREAK); at++) {
        if (*at == '\\' && at + 1 < self->end) {
            at++;
        } else if (*at == '[' || *at == ']') {
            in_class = *at == '[';
        } else if (*at == '/' && !in_class) {
            self->stop = take(self, word_end(at + 1, self->end), JS_REGEX);
            return true;
        }
    }
    self->no_regex = at;
    return false;
}

bool js_takes_operand(span word) {
    return span_among(word, "return typeof case in of void delete throw new else do instanceof "
                            "yield await ");
}

bool js_restricts_break(span word) {
    return span_equal(word, SPAN("return")) || span_equal(word, SPAN("throw")) ||
           span_equal(word, SPAN("break")) || span_equal(word, SPAN("continue")) ||
           span_equal(word, SPAN("yield"));
}

js_walker js_walk_open(span text) {
    js_walker walker = {.lexer = js_open(text)};
    walker.lexer.kind = JS_NUMBER;
    return walker;
}

static bool regex_may_follow(const js_walker *self, int previous) {
    switch (previous) {
    case JS_WORD:
        if (span_equal(self->word, SPAN("of")))
            return self->word_follows_operand;
        return js_takes_operand(self->word) && !span_equal(self->word, SPAN("await"));
    case ')':
        return self->closed_condition;
    case ']':
    case JS_NUMBER:
    case JS_STRING:
    case JS_REGEX:
    case JS_STEP:
        return false;
    default:
        return true;
    }
}

bool js_at_operand_end(const js_walker *self) {
    return !regex_may_follow(self, self->lexer.kind);
}

static bool opens_condition(span word) {
    return span_equal(word, SPAN("if")) || span_equal(word, SPAN("while")) ||
           span_equal(word, SPAN("for"));
}

static void open_parenthesis(js_walker *self, bool is_condition) {
    self->conditions = self->conditions << 1 | is_condition;
}

static void close_parenthesis(js_walker *self) {
    self->closed_condition = self->conditions & 1;
    self->conditions >>= 1;
}

bool js_walk(js_walker *self) {
    js_lexer *lexer = &self->lexer;
    int previous = lexer->kind;
    js_next(lexer);
    if (lexer->kind == JS_WORD) {
        if ((self->conditions & 1) && JS_IS(lexer, "of"))
            self->word_follows_operand = previous == '}' || !regex_may_follow(self, previous);
        else
            self->word_follows_operand = false;
        self->word = previous == '.' ? SPAN("") : js_text(lexer);
    } else if (lexer->kind == '(') {
        open_parenthesis(self, previous == JS_WORD && opens_condition(self->word));
    } else if (lexer->kind == ')') {
        close_parenthesis(self);
    } else if (lexer->kind == '/' && regex_may_follow(self, previous)) {
        js_take_regex(lexer);
    }
    return lexer->kind != JS_END;
}

/* Whether the last word of the code may be one that opens a condition. No word at all may be, too.
 */
static bool may_open_condition(span code) {
    while (code.size && char_is(code.at[code.size - 1], CHAR_BLANK | CHAR_BREAK))
        code.size--;
    if (code.size < 2 || char_is_wide(code.at[code.size - 1]))
        return true;
    span ending = span_from(code, code.size - 2);
    return span_equal(ending, SPAN("if")) || span_equal(ending, SPAN("le")) ||
           span_equal(ending, SPAN("or"));
}

/* What a `/`, a backslash or a `(` means can depend on the tokens before it. */
static bool needs_tokens_before(const js_walker *self, const char *landmark) {
    if (*landmark == '(')
        return may_open_condition(span_between(self->lexer.stop, landmark));
    return *landmark == '/' || *landmark == '\\';
}

static inline void take_landmark(js_walker *self, const char *landmark, int kind) {
    js_lexer *lexer = &self->lexer;
    lexer->previous_stop = lexer->at = landmark;
    lexer->stop = take(lexer, landmark + 1, kind);
    if (kind == '(')
        open_parenthesis(self, false);
    else if (kind == ')')
        close_parenthesis(self);
}

bool js_walk_far(js_walker *self) {
    js_lexer *lexer = &self->lexer;
    const char *landmark = scan(SCAN_TO_LANDMARK, lexer->stop, lexer->end);
    if (landmark < lexer->end && needs_tokens_before(self, landmark)) {
        while (js_walk(self))
            if (lexer->stop > landmark)
                return true;
        return false;
    }
    if (landmark == lexer->end || char_is(*landmark, CHAR_QUOTE)) {
        lexer->stop = landmark;
        return js_walk(self);
    }
    take_landmark(self, landmark, *landmark == '~' ? JS_PREFIX : *landmark);
    return true;
}

void js_compact(span text, buffer *out) {
    js_walker walker = js_walk_open(text);
    walker.lexer.kind = ':';
    while (js_walk(&walker))
        buffer_add(out, js_text(&walker.lexer));
}

void js_canonical(span text, buffer *out) {
    js_walker walker = js_walk_open(text);
    const js_lexer *lexer = &walker.lexer;
    for (span previous = SPAN(";"); js_walk(&walker); previous = js_text(lexer)) {
        if (lexer->after_break && lexer->kind != '}' && lexer->kind != ';') {
            bool step_after_operand = lexer->kind == JS_STEP && !char_among(*previous.at, ";{}");
            if (step_after_operand || js_restricts_break(previous))
                buffer_add(out, SPAN("\n"));
        }
        buffer_add(out, js_text(lexer));
        buffer_add(out, SPAN("\0"));
    }
}

/* `tokens` has a NUL after each token. Only there may the text have layout that the code lacks. */
static bool stands_at(span tokens, size_t at, span text) {
    for (size_t i = 0; i < text.size; i++, at++) {
        if (at < tokens.size && !tokens.at[at]) {
            while (i < text.size && char_is(text.at[i], CHAR_BLANK | CHAR_BREAK))
                i++;
            if (i == text.size || (i > 0 && span_equal(span_from(text, i), SPAN(";"))))
                return true;
            at++;
        }
        if (at >= tokens.size || tokens.at[at] != text.at[i])
            return false;
    }
    return true;
}

bool js_contains(span code, span text, buffer *scratch) {
    for (size_t at = 0; at + text.size <= code.size; at++)
        if ((!text.size || code.at[at] == *text.at) && span_starts_with(span_from(code, at), text))
            return true;
    js_walker walker = js_walk_open(code);
    walker.lexer.kind = ':';
    buffer_add(scratch, SPAN("\0"));
    while (js_walk(&walker)) {
        buffer_add(scratch, js_text(&walker.lexer));
        buffer_add(scratch, SPAN("\0"));
    }
    for (size_t at = 0; at < scratch->size; at++)
        if (stands_at(buffer_span(scratch), at, text))
            return true;
    return false;
}
