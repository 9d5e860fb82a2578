/* Where JavaScript's statements start and end. Tokens get their roles when the stream opens and
 * when code goes in, and stream_finish then keeps each boundary that no edit meant to move. */
#ifndef STREAM_BOUNDARIES_H
#define STREAM_BOUNDARIES_H

#include "js/script.h"
#include "stream/stream.h"

/* For a stream of the node's text from that offset on. */
void boundaries_of_members(stream *self, qml_node *root, size_t from);
/* For the new code between two indexes, which is whole statements. */
void boundaries_of_new_code(stream *self, size_t from, size_t to);

/* Whether the significant token at the index completes an operand, which `(` or `[` would go on
 * from. */
bool boundaries_ends_operand(const stream *self, size_t index);

/* Whether it can only follow a complete statement. */
static inline bool boundaries_is_closer(const token *item) {
    return token_is_among(item, "};") || span_among(token_text(item), "else case default ");
}

#endif
