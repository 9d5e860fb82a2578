/* Gives tokens their roles, from the landmarks that the recogniser reports. */
#include "stream/boundaries.h"

#include "js/snippet.h"
#include "text/limits.h"

/* The token at `index` starts at `offset` of some text. */
typedef struct {
    size_t index, offset;
} bookmark;

/* The landmarks point into `text`, which starts at `base` in the bookmark's terms. It empties them.
 */
static void assign_roles(stream *self, bookmark *here, buffer *landmarks, const char *text,
                         size_t base) {
    if (landmarks->failed)
        self->failure = OUT_OF_MEMORY;
    for (size_t i = 0; i < BUFFER_COUNT(landmarks, js_landmark); i++) {
        js_landmark mark = BUFFER_ITEMS(landmarks, js_landmark)[i];
        size_t offset = base + (size_t)(mark.at - text);
        while (here->index < self->count &&
               here->offset + stream_at(self, here->index)->size <= offset)
            here->offset += stream_at(self, here->index++)->size;
        if (here->index < self->count && here->offset <= offset)
            stream_at(self, here->index)->roles |= (uint8_t)mark.roles;
    }
    buffer_clear(landmarks);
}

/* Code that the recogniser cannot follow keeps the landmarks before its fault. */
static void read_member(const qml_shape *shape, buffer *landmarks) {
    bool is_function = shape->kind == QML_FUNCTION;
    span code = span_from(shape->head, is_function ? shape->name_stop : shape->value_at);
    js_parser parser = {.lexer = js_open(code), .check = true, .landmarks = landmarks};
    js_next(&parser.lexer);
    if (is_function)
        js_function(&parser);
    else
        js_value(&parser);
}

void boundaries_of_members(stream *self, qml_node *root, size_t from) {
    bookmark here = {0, from};
    buffer landmarks = {0};
    size_t offset = 0;
    span first, second;
    for (qml_walker walker = {.root = root}; qml_walk(&walker); offset += second.size) {
        const qml_shape *shape = &walker.node->shape;
        qml_walker_text(&walker, &first, &second);
        offset += first.size;
        if (!walker.leaving && shape->has_value && !shape->holds && shape->kind != QML_IMPORT) {
            read_member(shape, &landmarks);
            assign_roles(self, &here, &landmarks, shape->head.at, offset);
        }
    }
    buffer_free(&landmarks);
}

static void boundaries_of_text(stream *self, size_t from, const char *text, buffer *landmarks) {
    if (!self->failure)
        assign_roles(self, &(bookmark){from, 0}, landmarks, text, 0);
}

void boundaries_of_new_code(stream *self, size_t from, size_t to) {
    if (self->failure || from == to)
        return;
    /* The tokens of one edit lie in a row in the stream's memory. */
    span code =
        span_between(stream_at(self, from)->at, span_end(token_text(stream_at(self, to - 1))));
    buffer landmarks = {0};
    js_read_snippet(code, &landmarks);
    boundaries_of_text(self, from, code.at, &landmarks);
    buffer_free(&landmarks);
}

void stream_open_script(stream *self, span text, bool is_module) {
    stream_open(self, text);
    self->is_script = true;
    buffer landmarks = {0};
    js_parser parser = {.lexer = js_open(text), .check = true, .landmarks = &landmarks};
    js_next(&parser.lexer);
    js_file(&parser, is_module);
    boundaries_of_text(self, 0, text.at, &landmarks);
    buffer_free(&landmarks);
}

static bool closes_condition(const stream *self, size_t index) {
    size_t depth = 0;
    do {
        const token *item = stream_at(self, index);
        depth += token_is_among(item, ")");
        depth -= token_is_among(item, "(");
    } while (depth && index--);
    if (depth)
        return false;
    while (index && !token_is_significant(stream_at(self, index - 1)))
        index--;
    return index && span_among(token_text(stream_at(self, index - 1)), "if while for with ");
}

bool boundaries_ends_operand(const stream *self, size_t index) {
    const token *item = stream_at(self, index);
    if (item->roles & (JS_ENDS_STATEMENT | JS_OPENS_BODY | JS_AWAITS_VALUE))
        return (item->roles & JS_OPEN_ENDED) && !js_restricts_break(token_text(item));
    if (item->kind == FLAT_IDENTIFIER)
        return !js_takes_operand(token_text(item)) &&
               !span_among(token_text(item), "var let const ");
    if (token_is_among(item, ")"))
        return !closes_condition(self, index);
    return item->kind != FLAT_PUNCTUATION || token_is_among(item, "]}$");
}
