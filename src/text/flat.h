/* The flat scan, which hashtabs and stream patterns share: identifiers, numbers, strings and single
 * punctuation characters. It knows nothing of regular expressions, and never fails. */
#ifndef TEXT_FLAT_H
#define TEXT_FLAT_H

#include "text/chars.h"

typedef enum {
    FLAT_SPACE,
    FLAT_NEWLINE,
    FLAT_COMMENT,
    FLAT_IDENTIFIER, /* The significant kinds start here. */
    FLAT_NUMBER,
    FLAT_STRING,
    FLAT_PUNCTUATION,
} flat_kind;

typedef struct {
    const char *end;
    bool no_comment_end; /* Remembered, so that unclosed comments cost one search in all. */
    unsigned unclosed_quotes;
} flat_scanner;

/* Returns where the token at `at` stops. A quote or a comment that never closes is punctuation. */
const char *flat_token(flat_scanner *self, const char *at, flat_kind *kind);

/* Past the quote that closes the string opening at `at`, or NULL. */
const char *flat_string_end(const char *at, const char *end);
/* Past the end of the block comment opening at `at`, or NULL. */
const char *flat_comment_end(const char *at, const char *end);

#endif
