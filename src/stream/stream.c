/* Scanning text into a stream, and the gap buffer that holds it. */
#include "stream/stream.h"

#include <stdlib.h>

#include "js/lexer.h"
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
    token *tokens = realloc(self->tokens, capacity * sizeof *tokens);
    if (!tokens) {
        self->failure = OUT_OF_MEMORY;
        return false;
    }
    memmove(tokens + capacity - after, tokens + self->gap, after * sizeof *tokens);
    self->tokens = tokens;
    self->capacity = capacity;
    return true;
}

static void push(stream *self, token item) {
    if (self->count == LIMIT_STREAM_TOKENS) {
        self->failure = LIMIT_STREAM_MESSAGE;
    } else if (self->count < self->capacity || grow(self)) {
        self->tokens[self->gap++] = item;
        self->count++;
    }
}

/* Runs JavaScript's own scan beside the flat one, to learn which tokens must not be parted.
 *
 * A quote or a `//` inside a regular expression makes the flat scan swallow the code after it. That
 * code is hidden instead, so the strict search misses it just the same and the lenient one finds
 * it. */
static void read_tokens(stream *self, span text) {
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
        } else if (kind == FLAT_COMMENT && at[1] == '/') {
            stop = js_line_end(span_between(at, stop));
        }
        push(self, (token){at, (uint32_t)(stop - at), (uint8_t)kind, 0, (uint16_t)flags, 0, 0});
    }
}

void stream_empty_token(stream *self, size_t index) {
    token *item = stream_at(self, index);
    self->size -= item->size;
    *item =
        (token){"", 0, FLAT_SPACE, item->size ? 0 : item->roles, item->flags & TOKEN_SEAM, 0, 0};
}

static size_t exchange(stream *self, size_t from, size_t to, span text) {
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
        push(self, (token){"", 0, FLAT_SPACE, 0, TOKEN_HOLE, 0, 0});
    else if ((text = arena_join(&self->memory, text, SPAN(""))).at)
        read_tokens(self, text);
    else
        self->failure = OUT_OF_MEMORY;
    return self->gap;
}

size_t stream_put(stream *self, size_t from, size_t to, span text) {
    size_t stop = exchange(self, from, to, text);
    if (self->failure)
        return stop;
    for (size_t i = from, ink = 0; i < stop; i++) {
        token *item = stream_at(self, i);
        item->flags |= TOKEN_NEW;
        item->origin = self->origin;
        item->from = (uint32_t)ink;
        ink += text_ink(token_text(item));
    }
    stream_at(self, from)->flags |= TOKEN_SEAM;
    if (stop < self->count)
        stream_at(self, stop)->flags |= TOKEN_SEAM;
    return stop;
}

void stream_open(stream *self, span text) {
    self->line_ending = text_line_ending(text);
    self->indentation = SPAN("");
    self->indent_unit = SPAN("    ");
    if (text.size)
        exchange(self, 0, 0, text);
}

void stream_take_origins(stream *self, const buffer *runs, size_t ink) {
    const qml_origin_run *items = BUFFER_ITEMS(runs, qml_origin_run);
    size_t count = BUFFER_COUNT(runs, qml_origin_run);
    if (!count || (count == 1 && !items->origin))
        return;
    for (size_t i = 0, run = 0; i < self->count; i++) {
        while (run + 1 < count && items[run + 1].ink <= ink)
            run++;
        token *item = stream_at(self, i);
        item->origin = items[run].origin;
        item->from = items[run].from + (uint32_t)(ink - items[run].ink);
        ink += text_ink(token_text(item));
    }
}

void stream_read_origins(const stream *self, size_t from, size_t to, buffer *runs) {
    qml_add_run(runs, (qml_origin_run){0, 0, 0});
    uint32_t latest = 0;
    for (size_t i = from, ink = 0; i < to; i++) {
        const token *item = stream_at(self, i);
        size_t size = item->kind > FLAT_NEWLINE ? text_ink(token_text(item)) : 0;
        if (size && (item->origin || latest)) {
            qml_add_run(runs, (qml_origin_run){(uint32_t)ink, item->origin, item->from});
            latest = item->origin;
        }
        ink += size;
    }
}

void stream_print(const stream *self, size_t from, size_t to, buffer *out) {
    for (size_t i = from; i < to; i++)
        buffer_add(out, token_text(stream_at(self, i)));
}
