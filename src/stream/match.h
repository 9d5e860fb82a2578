/* Finds a literal pattern in a stream. */
#ifndef STREAM_MATCH_H
#define STREAM_MATCH_H

#include "stream/stream.h"

typedef struct {
    size_t from, to; /* Matches lie between these token indexes. */
    bool lenient;    /* Hidden tokens may take part. */
    bool anchored;   /* The match must be the first thing after `from`. */
    bool all;
} match_scope;

/* Adds the two ends of each match to `matches`, as size_t. Layout never counts, and comments only
 * if the pattern has some. Sets `passed_over` if a strict search skipped a match that takes a
 * hidden dotted name, or its start. Returns an error message or NULL. */
const char *stream_match(stream *self, const stream *pattern, match_scope scope, buffer *matches,
                         bool *passed_over);

#endif
