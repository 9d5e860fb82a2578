/* What Qt's JavaScript lacks, in literals and operators. spec/system/dialect_spec.lua puts each of
 * these to Qt. */
#include "js/script_parts.h"

void js_remark_at(js_parser *self, const char *at, const char *message) {
    if (self->remarks && !self->error) {
        js_remark remark = {at, message};
        BUFFER_PUSH(self->remarks, remark);
    }
}

/* The value of the hexadecimal digits from `*at`, of which it passes at most `most`. */
static uint32_t take_hex(const char **at, const char *end, size_t most) {
    enum { TOO_LARGE = 0x110000 };
    uint32_t value = 0;
    for (; most && *at < end && char_among(**at, "0123456789abcdefABCDEF"); most--, ++*at) {
        uint32_t digit = char_is(**at, CHAR_DIGIT) ? (uint32_t)(**at - '0')
                                                   : (uint32_t)((**at | 0x20) - 'a' + 10);
        value = value < TOO_LARGE ? value * 16 + digit : TOO_LARGE;
    }
    return value;
}

/* `at` is just past a backslash, inside a string. */
static bool is_valid_escape(const char *at, const char *end) {
    const char *digits = at + 1, *stop = digits;
    if (*at == 'u' && *digits == '{') {
        stop = ++digits;
        return take_hex(&stop, end, SIZE_MAX) <= 0x10FFFF && stop > digits && *stop == '}';
    }
    if (*at == 'u' || *at == 'x') {
        size_t wanted = *at == 'u' ? 4 : 2;
        take_hex(&stop, end, wanted);
        return (size_t)(stop - digits) == wanted;
    }
    return !char_is(*at, CHAR_DIGIT) || (*at == '0' && !char_is(*digits, CHAR_DIGIT));
}

/* Reads the expression of a `${`, and returns its `}`. */
static const char *vet_substitution(js_parser *self, span rest) {
    js_parser inner = {
        .lexer = js_open(rest), .check = true, .depth = self->depth, .remarks = self->remarks};
    js_next(&inner.lexer);
    js_nested(&inner, js_expression);
    if (inner.lexer.kind != '}')
        js_unexpected(&inner, "expected `}`");
    if (inner.error)
        js_fail(self, inner.error_at, inner.error);
    return inner.lexer.at;
}

static void vet_string(js_parser *self, span text) {
    const char *end = span_end(text);
    bool is_template = *text.at == '`';
    if (!is_template && !memchr(text.at, '\\', text.size))
        return;
    for (const char *at = text.at; at < end - 1 && !self->error; at++) {
        if (*at == '\\' && !is_valid_escape(++at, end))
            js_remark_at(self, at - 1,
                         "this escape; write `\\\\` for a backslash, or `\\u0041` for a character");
        else if (is_template && at[0] == '$' && at[1] == '{' && at[-1] != '\\')
            at = vet_substitution(self, span_between(at + 2, end));
    }
}

static void vet_regex_flags(js_parser *self, span text) {
    const char *end = span_end(text);
    for (const char *flag = end - 1; *flag != '/'; flag--) {
        if (!char_among(*flag, "gimuy") || memchr(flag + 1, *flag, (size_t)(end - flag - 1))) {
            js_remark_at(self, flag,
                         "this flag; it has g, i, m, u and y, and `[\\s\\S]` does the work of s");
            return;
        }
    }
}

void js_vet_literal(js_parser *self) {
    span text = js_text(&self->lexer);
    if (!self->remarks)
        return;
    if (self->lexer.kind == JS_STRING)
        vet_string(self, text);
    else if (self->lexer.kind == JS_REGEX)
        vet_regex_flags(self, text);
    else if (self->lexer.kind == JS_NUMBER && memchr(text.at, '_', text.size))
        js_remark_at(self, text.at, "`_` in a number, in Qt 6.4 at least; write `1000`");
}

void js_vet_operator(js_parser *self, unsigned *seen) {
    enum { LOGICAL = 1, COALESCING = 2 };
    span text = js_text(&self->lexer);
    if (text.size < 2 || text.at[0] != text.at[1] || !char_among(*text.at, "&|?"))
        return;
    unsigned before = *seen;
    *seen |= *text.at == '?' ? COALESCING : LOGICAL;
    if (text.size == 3)
        js_remark_at(self, text.at, "`||=`, `&&=` and `?\?=`; write `a = a || b`");
    else if (*seen != before && before)
        js_remark_at(self, text.at, "`??` beside `||` or `&&`; put one of them in parentheses");
}
