/* Prints an edited stream so that its layout does not change what it means. */
#ifndef STREAM_FINISH_H
#define STREAM_FINISH_H

#include "stream/stream.h"

/* Adds the stream's text, less the lines that removals have emptied. Returns whether an `if` or a
 * loop has lost its body, and got a `;` instead. */
bool stream_finish(const stream *self, buffer *out);

/* The same for a part, which starts after a significant token and ends before one, or at the
 * stream's ends. Returns false if the result needs a warning, or depends on more than the part. */
bool stream_finish_part(const stream *self, stream_range part, buffer *out);

#endif
