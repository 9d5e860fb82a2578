/* Characters and lines of UTF-8 text, whatever the locale. */
#ifndef TEXT_CHARS_H
#define TEXT_CHARS_H

#include <stdint.h>

#include "text/span.h"

enum {
    CHAR_LETTER = 1,
    CHAR_DIGIT = 2,
    CHAR_BLANK = 4,
    CHAR_BREAK = 8,
    CHAR_DOLLAR = 16,
    CHAR_QUOTE = 32,
    CHAR_BRACKET = 64,
    CHAR_SEPARATOR = 128, /* `, ; : @`, which like a bracket are always a token by themselves. */
};

/* The classes of ASCII. `_` is a letter. */
extern const uint8_t char_classes[256];

static inline bool char_is(char c, unsigned classes) {
    return char_classes[(uint8_t)c] & classes;
}

static inline bool char_is_wide(char c) {
    return (uint8_t)c >= 0x80;
}

/* Whether it is a later byte of a character. */
static inline bool char_is_continuation(char c) {
    return ((uint8_t)c & 0xC0) == 0x80;
}

static inline bool char_among(char c, const char *set) {
    return c && strchr(set, c);
}

#define BYTE_ORDER_MARK SPAN("\xEF\xBB\xBF")

/* Decodes the character at `at` and returns its size, or 0 where the bytes are not UTF-8. */
size_t char_decode(const char *at, const char *end, uint32_t *code);
/* The size of the non-ASCII space or byte-order mark at `at`, or 0. */
size_t char_wide_space(const char *at, const char *end);
/* The size of the non-ASCII letter or digit at `at`, or 0. */
size_t char_wide_letter(const char *at, const char *end);
/* The offset of the first byte that is not UTF-8, or the size. */
size_t text_valid_prefix(span text);

bool text_is_ascii(span text);

/* The next LF or CR, or `end`. */
const char *text_line_end(const char *at, const char *end);
/* Past the LF, CRLF or CR at `at`. */
static inline const char *text_past_break(const char *at, const char *end) {
    return at + (*at == '\r' && at + 1 < end && at[1] == '\n' ? 2 : 1);
}
static inline bool text_has_break(span text) {
    return text_line_end(text.at, span_end(text)) < span_end(text);
}
/* The first line end of the text; LF if it has none. */
span text_line_ending(span text);
/* The spaces and tabs that the text starts with. */
span text_indentation(span text);
span text_trim(span text);

/* Counted from 1; columns in characters. */
typedef struct {
    uint32_t line, column;
} text_position;

void text_advance(text_position *position, span text);

/* "Ink" is our word for every byte of code but spaces, line breaks, `;` and `,`. Indenting new code
 * and repairing it change only those others, so "the place after 12 bytes of ink" is the same place
 * in a diff and in the result. That is how an error in the result finds its line in the diff. */
static inline bool char_is_ink(char c) {
    return !char_is(c, CHAR_BLANK | CHAR_BREAK) && c != ';' && c != ',';
}
size_t text_ink(span text);

#endif
