/* Scanning text into a stream, and the gap buffer that holds it. */
#include "stream/stream.h"

#include <stdlib.h>

#include "qml/callable.h"
#include "qml/layout.h"
#include "qml/lexer.h"
#include "text/limits.h"

void stream_free(stream *self) {
    free(self->tokens);
    arena_free(&self->memory);
    *self = (stream){0};
}

static void move_gap(stream *self, size_t index) {
    size_t room = self->capacity - self->count;
    token *tokens = self->tokens;
    if (index < self->gap)
        memmove(tokens + index + room, tokens + index, (self->gap - index) * sizeof *tokens);
    else if (index > self->gap)
        memmove(tokens + self->gap, tokens + self->gap + room,
                (index - self->gap) * sizeof *tokens);
    self->gap = index;
}

static bool grow(stream *self) {
    size_t capacity = self->capacity + self->capacity / 2 + 64, after = self->count - self->gap;
    bool too_many = self->count >= LIMIT_STREAM_TOKENS;
    token *tokens = too_many ? NULL : realloc(self->tokens, capacity * sizeof *tokens);
    if (!tokens) {
        self->failure = too_many ? LIMIT_STREAM_MESSAGE : OUT_OF_MEMORY;
        return false;
    }
    memmove(tokens + capacity - after, tokens + self->gap, after * sizeof *tokens);
    self->tokens = tokens;
    self->capacity = capacity;
    return true;
}

static void push(stream *self, token item) {
    if (self->count < self->capacity || grow(self)) {
        self->tokens[self->gap++] = item;
        self->count++;
    }
}

/* Runs JavaScript's own scan beside the flat one, to learn which tokens must not be parted.
 *
 * A quote or a `//` inside a regular expression makes the flat scan swallow the code after it. That
 * code is hidden instead, so the strict search misses it just the same and the lenient one finds
 * it. */
static void scan(stream *self, span text) {
    flat_scanner flat = {.end = span_end(text)};
    js_walker script = js_walk_open(text);
    const char *swallowed_to = text.at;
    flat_kind kind;
    for (const char *at = text.at, *stop; at < flat.end && !self->failure; at = stop) {
        stop = flat_token(&flat, at, &kind);
        while (script.lexer.stop <= at && js_walk(&script)) {
        }
        unsigned flags =
            (script.lexer.at < at ? TOKEN_JOINED : 0) | (at < swallowed_to ? TOKEN_HIDDEN : 0);
        bool inside = script.lexer.at <= at;
        if (inside && script.lexer.kind == JS_STRING && script.lexer.at == at) {
            stop = script.lexer.stop;
            kind = FLAT_STRING;
        } else if (inside && stop > script.lexer.stop &&
                   (kind == FLAT_STRING || kind == FLAT_COMMENT)) {
            swallowed_to = stop;
            stop = at + 1;
            kind = FLAT_PUNCTUATION;
        }
        push(self, (token){at, (uint32_t)(stop - at), (uint8_t)kind, (uint8_t)flags});
    }
}

size_t stream_put(stream *self, size_t from, size_t to, span text) {
    if (self->failure)
        return from;
    for (size_t i = from; i < to; i++)
        self->size -= stream_at(self, i)->size;
    move_gap(self, from);
    self->count -= to - from;
    self->size += text.size;
    if (self->size > LIMIT_FILE_SIZE || self->memory.total > LIMIT_DOCUMENT_MEMORY)
        self->failure = LIMIT_STREAM_MESSAGE;
    else if (!text.size)
        push(self, (token){"", 0, FLAT_SPACE, TOKEN_HOLE});
    else if ((text = arena_join(&self->memory, text, SPAN(""))).at)
        scan(self, text);
    else
        self->failure = OUT_OF_MEMORY;
    return self->gap;
}

void stream_open(stream *self, span text) {
    self->line_ending = text_line_ending(text);
    self->indentation = SPAN("");
    self->indent_unit = SPAN("    ");
    if (text.size)
        stream_put(self, 0, 0, text);
}

void stream_print(const stream *self, size_t from, size_t to, buffer *out) {
    for (size_t i = from; i < to; i++)
        buffer_add(out, token_text(stream_at(self, i)));
}

/* Finds tokens by their offset in a node's text. The offsets must not go down. */
typedef struct {
    stream *stream;
    size_t index, offset;
} marker;

static token *token_at_offset(marker *self, size_t offset) {
    while (self->index < self->stream->count && self->offset < offset)
        self->offset += stream_at(self->stream, self->index++)->size;
    bool found = self->offset == offset && self->index < self->stream->count;
    return found ? stream_at(self->stream, self->index) : NULL;
}

static void mark(marker *self, size_t offset, unsigned flags) {
    token *found = token_at_offset(self, offset);
    if (found)
        found->flags |= (uint8_t)flags;
}

static void hide_dotted_name(marker *self, size_t offset) {
    const stream *tokens = self->stream;
    token *first = token_at_offset(self, offset);
    if (!first || first->kind != FLAT_IDENTIFIER)
        return;
    size_t last = self->index;
    while (last + 2 < tokens->count && token_is_among(stream_at(tokens, last + 1), ".") &&
           stream_at(tokens, last + 2)->kind == FLAT_IDENTIFIER)
        last += 2;
    if (last == self->index)
        return;
    for (size_t i = self->index; i <= last; i++)
        stream_at(tokens, i)->flags |= TOKEN_HIDDEN;
    first->flags |= TOKEN_STARTS_NAME;
    stream_at(tokens, last)->flags |= TOKEN_ENDS_NAME;
}

static void hide_leading_names(marker *self, const qml_shape *shape, size_t offset) {
    js_callable callable;
    hide_dotted_name(self, offset + shape->declared_at);
    if (!shape->has_value)
        return;
    hide_dotted_name(self, offset + shape->value_at);
    if (!shape->holds &&
        js_read_callable(span_from(shape->head, shape->value_at), false, &callable, NULL) &&
        !callable.braced)
        hide_dotted_name(self, offset + (size_t)(callable.body.at - shape->head.at));
}

static void mark_members(stream *self, qml_node *root, size_t from) {
    marker marks = {self, 0, from};
    size_t offset = 0, open_lists = 0;
    span first, second;
    for (qml_walker walker = {.root = root}; qml_walk(&walker); offset += second.size) {
        const qml_node *node = walker.node;
        bool list = node->shape.holds == QML_HOLDS_ELEMENTS;
        qml_walker_text(&walker, &first, &second);
        offset += first.size;
        if (node->shape.kind == QML_GAP)
            continue;
        if (!walker.leaving) {
            mark(&marks, offset, TOKEN_STARTS_MEMBER);
            if (!open_lists)
                hide_leading_names(&marks, &node->shape, offset);
            open_lists += list;
            continue;
        }
        open_lists -= list;
        if (node != root && node->shape.separator_stop && !qml_has_commas(node->parent))
            mark(&marks, offset + node->shape.separator_stop - 1,
                 TOKEN_ENDS_MEMBER | (open_lists ? 0 : TOKEN_HIDDEN));
    }
}

void stream_open_node(stream *self, qml_document *document, qml_node *node, size_t from,
                      size_t to) {
    buffer *text = buffer_clear(&document->scratch);
    qml_print(node, text);
    if (text->failed) {
        self->failure = OUT_OF_MEMORY;
        return;
    }
    to = to < text->size ? to : text->size;
    from = from < to ? from : to;
    stream_open(self, span_from(span_before(buffer_span(text), to), from));
    self->line_ending = document->line_ending;
    self->indentation = arena_join(&self->memory, qml_indentation(node), SPAN(""));
    self->indent_unit = arena_join(&self->memory, qml_indent_unit(node), SPAN(""));
    if (!self->indentation.at || !self->indent_unit.at)
        self->failure = OUT_OF_MEMORY;
    if (!self->failure)
        mark_members(self, node, from);
}
