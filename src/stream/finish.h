/* Prints an edited stream so that its layout does not change what it means. */
#ifndef STREAM_FINISH_H
#define STREAM_FINISH_H

#include "stream/stream.h"

/* Adds the stream's text, less the lines that removals have emptied. Returns whether an `if` or a
 * loop has lost its body, and got a `;` instead. */
bool stream_finish(const stream *self, buffer *out);

#endif
