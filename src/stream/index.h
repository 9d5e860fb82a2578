/* Knows roughly where each token stands, so that many searches in one large stream stay linear. It
 * is only a shortcut: it is built once searching has become costly, and dropped if memory fails. */
#ifndef STREAM_INDEX_H
#define STREAM_INDEX_H

#include "stream/stream.h"

enum { STREAM_MOST_PLACES = 256 };

/* Stretches of a stream, in order. Outside them, some token does not occur. */
typedef struct {
    size_t count;
    stream_range ranges[STREAM_MOST_PLACES];
} stream_places;

void stream_index_build(stream *self);
void stream_index_drop(stream *self);
/* The tokens from `from` up to `stop` have taken the place of `removed` others. */
void stream_index_edit(stream *self, size_t from, size_t stop, size_t removed);

/* These two need an index, and a significant token. The first is an upper bound. */
size_t stream_index_frequency(const stream *self, const token *wanted);
/* For a token whose frequency is STREAM_MOST_PLACES at the most. */
void stream_index_find(const stream *self, const token *wanted, stream_places *places);

#endif
