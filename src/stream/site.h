/* A site is a range of a stream that new code is about to replace, or a cursor at which it goes in.
 * On each side lies a gap of layout and comments, and beyond that a neighbour: the nearest code. */
#ifndef STREAM_SITE_H
#define STREAM_SITE_H

#include "stream/stream.h"

/* What is to part the new code from a neighbour. */
typedef enum {
    PART_BY_SPACING, /* Whatever the gap has, or else a space where one is usual. */
    PART_BY_NOTHING, /* No space is added, as between `<` and `=`. */
    PART_BY_LINE,    /* A line break, which the gap may have already. */
} parting;

typedef struct {
    const token *neighbour; /* NULL at the stream's end. */
    size_t neighbour_index;
    bool has_break, has_layout;
    /* These three are about the part of the gap that is on the site's own line. */
    bool has_hole, has_comment, has_line_comment;
    parting parting;
} side;

typedef struct {
    size_t from, to;
    side left, right;
} site;

/* New code, as decisions about its layout see it. */
typedef struct {
    span text;
    token first, last; /* Its outer significant tokens; of kind FLAT_SPACE if it has none. */
    bool starts_with_break, ends_with_break;
} fragment;

side site_look_left(const stream *self, size_t index);
side site_look_right(const stream *self, size_t index);
site site_survey(const stream *self, size_t from, size_t to);
fragment site_read_fragment(span code);

/* Puts the code in, indented and parted as the site says. Returns the index after it. */
size_t site_fill(stream *self, site place, const fragment *code);

#endif
