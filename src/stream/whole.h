/* A stream is scanned as the hashtab scans, which cuts `a$b`, `0xff` and `/\d+/` into pieces.
 * Queries see each name, number and regular expression whole, as JavaScript does. Each character of
 * an operator stays a token by itself. */
#ifndef STREAM_WHOLE_H
#define STREAM_WHOLE_H

#include "stream/stream.h"

/* The kind of a regular expression, which follows the flat kinds. */
enum { WHOLE_REGEX = FLAT_PUNCTUATION + 1 };

typedef struct {
    token item;
    size_t from, to; /* The indexes of its pieces. */
} whole_token;

/* The one that has the piece at this index. */
whole_token whole_token_at(const stream *self, size_t index);

#endif
