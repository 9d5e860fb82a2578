/* Opens a stream on a member, and marks the tokens that the original's parser had made into one
 * piece. Its searches could not see into those, and published mods rely on that. */
#include "stream/stream.h"

#include "js/callable.h"
#include "js/lexer.h"
#include "qml/layout.h"
#include "stream/boundaries.h"
#include "text/limits.h"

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
        found->flags |= (uint16_t)flags;
}

/* Takes the marker by value, so that the caller's can still go to offsets inside the range. */
static void hide_range(marker from_here, size_t from, size_t to) {
    for (token *item; from < to && (item = token_at_offset(&from_here, from)); from += item->size)
        item->flags |= TOKEN_HIDDEN;
}

/* The index of the next significant token, or the stream's count. */
static size_t significant_after(const stream *tokens, size_t index) {
    do
        index++;
    while (index < tokens->count && !token_is_significant(stream_at(tokens, index)));
    return index;
}

static void hide_name(const stream *tokens, size_t first, size_t last) {
    for (size_t i = first; i <= last; i++)
        stream_at(tokens, i)->flags |= TOKEN_HIDDEN;
    stream_at(tokens, first)->flags |= TOKEN_STARTS_NAME;
    stream_at(tokens, last)->flags |= TOKEN_ENDS_NAME;
}

/* The index of the last part of the dotted name that starts at `index`. */
static size_t last_part(const stream *tokens, size_t index) {
    for (;;) {
        size_t dot = significant_after(tokens, index);
        if (dot == tokens->count || !token_is_among(stream_at(tokens, dot), "."))
            return index;
        size_t part = significant_after(tokens, dot);
        if (part == tokens->count || stream_at(tokens, part)->kind != FLAT_IDENTIFIER)
            return index;
        index = part;
    }
}

static void hide_dotted_name(marker *self, size_t offset) {
    const token *first = token_at_offset(self, offset);
    if (!first || first->kind != FLAT_IDENTIFIER)
        return;
    size_t last = last_part(self->stream, self->index);
    if (last != self->index)
        hide_name(self->stream, self->index, last);
}

void stream_mark_name(stream *self, size_t from, size_t to) {
    marker marks = {self, 0, 0};
    const token *first = token_at_offset(&marks, from);
    size_t first_index = marks.index;
    token_at_offset(&marks, to);
    if (first && first->kind == FLAT_IDENTIFIER && marks.offset == to)
        hide_name(self, first_index, marks.index - 1);
}

/* Hides a property's type if it is more than one word, as `list<Item>` and `Ui.Item` are. */
static void hide_property_type(marker *self, const qml_shape *shape, size_t offset) {
    js_lexer lexer = js_open(span_from(span_before(shape->head, shape->name_at), shape->type_at));
    size_t type_at = offset + shape->type_at;
    js_next(&lexer);
    js_next(&lexer);
    if (lexer.kind == '.')
        hide_dotted_name(self, type_at);
    if (lexer.kind != JS_END)
        hide_range(*self, type_at, offset + shape->name_at);
}

static void hide_in_head(marker *self, const qml_shape *shape, size_t offset) {
    hide_dotted_name(self, offset + shape->declared_at);
    if (shape->kind == QML_ON)
        hide_range(*self, offset + shape->declared_at, offset + shape->name_stop);
    if (shape->kind == QML_PROPERTY)
        hide_property_type(self, shape, offset);
    if (!shape->has_value)
        return;
    hide_dotted_name(self, offset + shape->value_at);
    js_callable callable;
    if (!shape->holds &&
        js_read_callable(span_from(shape->head, shape->value_at), false, &callable, NULL) &&
        callable.parenthesised && !callable.braced)
        hide_dotted_name(self, offset + (size_t)(callable.body.at - shape->head.at));
}

/* The flags of the `;` or `,` after a member. Inside a list, nothing is hidden. */
static unsigned separator_flags(const qml_node *member, bool in_list) {
    unsigned hidden = in_list ? 0 : TOKEN_HIDDEN;
    if (member->parent->shape.holds == QML_HOLDS_VALUES)
        return hidden;
    return member->parent->shape.holds == QML_HOLDS_ELEMENTS ? 0 : TOKEN_ENDS_MEMBER | hidden;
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
                hide_in_head(&marks, &node->shape, offset);
            open_lists += list;
            continue;
        }
        open_lists -= list;
        if (node != root && node->shape.separator_stop)
            mark(&marks, offset + node->shape.separator_stop - 1,
                 separator_flags(node, open_lists != 0));
    }
}

void stream_open_node(stream *self, qml_document *document, qml_node *node, stream_extent extent) {
    buffer *text = buffer_clear(&document->scratch);
    qml_print(node, text);
    if (text->failed) {
        self->failure = OUT_OF_MEMORY;
        return;
    }
    size_t to = extent.to < text->size ? extent.to : text->size;
    size_t from = extent.from < to ? extent.from : to;
    self->is_body = extent.is_body;
    self->before_semicolon =
        to == text->size && node->shape.separator_stop && !qml_has_commas(node->parent);
    stream_open(self, span_from(span_before(buffer_span(text), to), from));
    self->line_ending = document->line_ending;
    self->indentation = arena_join(&self->memory, qml_indentation(node), SPAN(""));
    self->indent_unit = arena_join(&self->memory, qml_indent_unit(node), SPAN(""));
    if (!self->indentation.at || !self->indent_unit.at)
        self->failure = OUT_OF_MEMORY;
    if (!self->failure)
        boundaries_of_members(self, node, from);
    if (!self->failure && !extent.is_file)
        mark_members(self, node, from);
}
