/* The flat scan. */
#include "text/flat.h"

#include "text/scan.h"

const char *flat_string_end(const char *at, const char *end) {
    char quote = *at++;
    for (; (at = scan(SCAN_TO_QUOTE_OR_ESCAPE, at, end)) < end; at++) {
        if (*at == quote)
            return at + 1;
        if (*at == '\\' && ++at == end)
            break;
    }
    return NULL;
}

const char *flat_comment_end(const char *at, const char *end) {
    if (end - at < 4)
        return NULL;
    /* Banners are made of stars, so the slash is the rarer byte. */
    for (at += 3; (at = memchr(at, '/', (size_t)(end - at))); at++)
        if (at[-1] == '*')
            return at + 1;
    return NULL;
}

/* Past the run of `classes`, and of the non-ASCII characters that `wide` measures. */
static inline const char *run_end(const char *at, const char *end, unsigned classes,
                                  size_t (*wide)(const char *, const char *)) {
    for (;;) {
        while (at < end && char_is(*at, classes))
            at++;
        size_t size = at < end && char_is_wide(*at) ? wide(at, end) : 0;
        if (!size)
            return at;
        at += size;
    }
}

static const char *string_end(flat_scanner *self, const char *at) {
    unsigned quote = *at == '"' ? 1 : *at == '\'' ? 2 : 4;
    const char *stop = self->unclosed_quotes & quote ? NULL : flat_string_end(at, self->end);
    if (!stop)
        self->unclosed_quotes |= quote;
    return stop;
}

static const char *comment_end(flat_scanner *self, const char *at) {
    if (at + 1 < self->end && at[1] == '/')
        return text_line_end(at, self->end);
    if (at + 1 == self->end || at[1] != '*' || self->no_comment_end)
        return NULL;
    const char *stop = flat_comment_end(at, self->end);
    self->no_comment_end = !stop;
    return stop;
}

const char *flat_token(flat_scanner *self, const char *at, flat_kind *kind) {
    const char *end = self->end, *stop;
    char c = *at;
    if (char_is(c, CHAR_LETTER) || (char_is_wide(c) && char_wide_letter(at, end))) {
        *kind = FLAT_IDENTIFIER;
        return run_end(at, end, CHAR_LETTER | CHAR_DIGIT, char_wide_letter);
    }
    if (char_is(c, CHAR_BLANK) || (char_is_wide(c) && char_wide_space(at, end))) {
        *kind = FLAT_SPACE;
        return run_end(at, end, CHAR_BLANK, char_wide_space);
    }
    if (char_is(c, CHAR_BREAK)) {
        *kind = FLAT_NEWLINE;
        return text_past_break(at, end);
    }
    if (char_is(c, CHAR_DIGIT)) {
        *kind = FLAT_NUMBER;
        while (at < end && (char_is(*at, CHAR_DIGIT) || *at == '.'))
            at++;
        return at;
    }
    if ((c == '"' || c == '\'' || c == '`') && (stop = string_end(self, at))) {
        *kind = FLAT_STRING;
        return stop;
    }
    if (c == '/' && (stop = comment_end(self, at))) {
        *kind = FLAT_COMMENT;
        return stop;
    }
    uint32_t code;
    size_t size = char_is_wide(c) ? char_decode(at, end, &code) : 1;
    *kind = FLAT_PUNCTUATION;
    return at + (size ? size : 1);
}
