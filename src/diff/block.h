/* The blocks of code inside a diff: where they end, and the hashes and slot markers in them. */
#ifndef DIFF_BLOCK_H
#define DIFF_BLOCK_H

#include "hashtab/table.h"

typedef enum { PIECE_HASH, PIECE_SLOT, PIECE_STRING, PIECE_COMMENTS } block_piece_kind;

typedef struct {
    block_piece_kind kind;
    char quote;   /* Of a hashed string, or 0. */
    bool has_key; /* It is a hash, and not too large to be one. */
    uint64_t key;
    span whole;
    span text; /* What a hash stands for. Its `at` is NULL if the table lacks it. */
} block_piece;

typedef struct {
    span contents;
    const char *stop;
    buffer *pieces;       /* Receives block_piece, in order. */
    size_t open_markers;  /* How many are slots, or hashes that the table lacks. */
    size_t resolved_size; /* Of the contents. */
    bool with_text;       /* Strings and comments are wanted too, not only markers. */
} block;

/* Reads the block at the start of `text`: a `{`, or the delimiter after `STREAM`. The table may be
 * NULL. Returns an error message or NULL. */
const char *block_read(block *self, span text, bool is_stream, const hashtab *table);

/* A hash's digits or a slot's name. */
span block_marker_name(const block_piece *piece);

/* Adds the contents with each known hash replaced by its text. They must be within the file size
 * limit then. */
void block_resolve(const block *self, buffer *out);
/* How many bytes a hash takes up once resolved. */
size_t block_resolved_size(const block_piece *piece);
/* Adds the contents with each identifier and string hashed that `words` has. `reserved` holds
 * further identifiers to leave alone. The block must have been read `with_text`. */
void block_hash(const block *self, const hashtab *words, const hashtab *reserved, buffer *out);

#endif
