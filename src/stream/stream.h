/* Text as a row of flat-scan tokens, which can be searched and spliced. */
#ifndef STREAM_STREAM_H
#define STREAM_STREAM_H

#include "qml/origins.h"
#include "text/flat.h"

enum {
    TOKEN_HIDDEN = 1,      /* No strict match touches it. */
    TOKEN_ENDS_MEMBER = 2, /* A `;` that a pattern may span without naming it. */
    TOKEN_STARTS_MEMBER = 4,
    TOKEN_STARTS_NAME = 8, /* The two ends of a hidden dotted name. */
    TOKEN_ENDS_NAME = 16,
    TOKEN_JOINED = 32, /* To JavaScript it goes on from the token before, as in `<=`. */
    TOKEN_HOLE = 64,   /* An empty space that stands where code was removed. */
    TOKEN_SEAM = 128,  /* An edit starts or ends just before it. */
    TOKEN_NEW = 256,
};

typedef struct {
    const char *at;
    uint32_t size;
    uint8_t kind;
    uint8_t roles; /* Those of js/script.h, as the original code or an edit meant them. */
    uint16_t flags;
    uint32_t origin, from; /* As in a qml_origin_run that starts with it. */
} token;

/* What an insertion leaves to a further one at the same cursor. */
typedef enum {
    SEQUEL_NONE,
    SEQUEL_OWN_LINE,   /* The code got a line of its own, and so does its sequel. */
    SEQUEL_OWES_BREAK, /* It ended in a word like `return`, so its line ends after the sequel. */
} stream_sequel;

typedef struct {
    token *tokens; /* A gap buffer: the unused room lies at index `gap`. */
    size_t count, capacity, gap;
    size_t size; /* In bytes. */
    arena memory;
    span line_ending, indentation, indent_unit;
    bool is_body;          /* It is what stands between a function's braces. */
    bool before_semicolon; /* Its member's `;` follows it, outside the stream. */
    stream_sequel sequel;
    size_t sequel_cursor;
    bool is_script;      /* It is a whole file of JavaScript. */
    uint32_t origin;     /* The caller sets it for the code that it is about to put in. */
    const char *doubt;   /* Set by an edit whose intent cannot be known. The caller clears it. */
    const char *failure; /* Once set, the stream can only be freed. */
} stream;

/* A part of a node's text, in offsets. */
typedef struct {
    size_t from, to;
    bool is_body;
    bool is_file; /* So no token is hidden. */
} stream_extent;

/* These fill a zeroed stream, and copy what they need. The last two know their code's statements.
 */
void stream_open(stream *self, span text);
void stream_open_script(stream *self, span text, bool is_module);
void stream_open_node(stream *self, qml_document *document, qml_node *node, stream_extent extent);
/* For a stream that has just been opened on a text that has these runs, `ink` into it. */
void stream_take_origins(stream *self, const buffer *runs, size_t ink);
/* Adds the runs of the tokens from `from` up to `to`. */
void stream_read_origins(const stream *self, size_t from, size_t to, buffer *runs);
/* For a pattern: the tokens between two offsets are one hash, which stands for a dotted name. */
void stream_mark_name(stream *self, size_t from, size_t to);
void stream_free(stream *self);

static inline token *stream_at(const stream *self, size_t index) {
    return &self->tokens[index < self->gap ? index : index + self->capacity - self->count];
}

static inline span token_text(const token *self) {
    return (span){self->at, self->size};
}

static inline bool token_is_significant(const token *self) {
    return self->kind >= FLAT_IDENTIFIER;
}

static inline bool token_is_among(const token *self, const char *characters) {
    return self && self->kind == FLAT_PUNCTUATION && char_among(*self->at, characters);
}

static inline bool token_is_line_comment(const token *self) {
    return self->kind == FLAT_COMMENT && self->at[1] == '/';
}

/* Makes the token a space of no size, so that no index changes. */
void stream_empty_token(stream *self, size_t index);
/* Puts the tokens of `text` in place of those from `from` up to `to`. Returns the index after them.
 */
size_t stream_put(stream *self, size_t from, size_t to, span text);
/* Adds the tokens' text as it is. */
void stream_print(const stream *self, size_t from, size_t to, buffer *out);

#endif
