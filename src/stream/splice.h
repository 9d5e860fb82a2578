/* Changes a stream so that the code still means what it looks like. JavaScript ends statements at
 * line breaks, so where breaks and spaces go is part of the result. */
#ifndef STREAM_SPLICE_H
#define STREAM_SPLICE_H

#include "stream/stream.h"

/* Each returns the cursor behind the change. */
size_t stream_insert(stream *self, size_t cursor, span text);
size_t stream_remove(stream *self, size_t from, size_t to);
/* Removes up to the token `to`, or to the end, but keeps the layout that the neighbours need. */
size_t stream_remove_until(stream *self, size_t cursor, size_t to);
/* Tokens outside the range keep their order and their distance from the stream's nearer end. */
size_t stream_replace(stream *self, size_t from, size_t to, span text);

#endif
