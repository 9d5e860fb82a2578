/* Making, walking and printing nodes. */
#include "qml/tree.h"

#include <stdlib.h>

#include "qml/ordinals.h"
#include "text/limits.h"

void qml_free(qml_document *document) {
    arena_free(&document->memory);
    buffer_free(&document->own_source);
    buffer_free(&document->journal);
    buffer_free(&document->scratch);
    buffer_free(&document->remarks);
    free(document->index);
    qml_ordinals_free(document);
    *document = (qml_document){0};
}

qml_node *qml_new_node(qml_document *document, qml_kind kind) {
    static const qml_node blank = {.shape = {.lead = {"", 0},
                                             .head = {"", 0},
                                             .tail = {"", 0},
                                             .trail = {"", 0},
                                             .name = {"", 0},
                                             .type = {"", 0}}};
    bool too_many = document->node_count++ > LIMIT_MEMBERS;
    qml_node *node = too_many ? NULL : arena_take(&document->memory, sizeof *node);
    if (!node) {
        document->failure = too_many ? LIMIT_MEMBERS_MESSAGE : OUT_OF_MEMORY;
        return NULL;
    }
    *node = blank;
    node->shape.kind = (uint8_t)kind;
    return node;
}

span qml_join(qml_document *document, span first, span second) {
    bool too_much = document->memory.total + first.size + second.size > LIMIT_DOCUMENT_MEMORY;
    span joined = too_much ? (span){0} : arena_join(&document->memory, first, second);
    if (joined.at)
        return joined;
    document->failure = too_much ? LIMIT_DOCUMENT_MEMORY_MESSAGE : OUT_OF_MEMORY;
    return SPAN("");
}

bool qml_is_group(const qml_node *node) {
    if (node->shape.kind != QML_OBJECT || !node->parent ||
        node->parent->shape.holds != QML_HOLDS_MEMBERS)
        return false;
    span type = node->shape.type;
    size_t last_part = type.size;
    while (last_part && type.at[last_part - 1] != '.')
        last_part--;
    return type.at[last_part] == '_' || (type.at[last_part] >= 'a' && type.at[last_part] <= 'z');
}

qml_node *qml_member_from(qml_node *node) {
    while (node && node->shape.kind == QML_GAP)
        node = node->next;
    return node;
}

qml_node *qml_member_back_from(qml_node *node) {
    while (node && node->shape.kind == QML_GAP)
        node = node->previous;
    return node;
}

bool qml_within(const qml_node *node, const qml_node *ancestor) {
    while (node && node != ancestor)
        node = node->parent;
    return node != NULL;
}

int qml_depth(const qml_node *node) {
    int depth = 0;
    for (; node->parent; node = node->parent)
        depth++;
    return depth;
}

qml_node *qml_following(const qml_node *root, const qml_node *node, bool descend) {
    if (descend && node->first)
        return node->first;
    for (; node != root; node = node->parent)
        if (node->next)
            return node->next;
    return NULL;
}

bool qml_walk(qml_walker *self) {
    qml_node *node = self->node;
    if (!node) {
        self->node = self->root;
    } else if (!self->leaving) {
        self->leaving = !node->first;
        self->node = node->first ? node->first : node;
    } else if (node == self->root) {
        return false;
    } else {
        self->leaving = !node->next;
        self->node = node->next ? node->next : node->parent;
    }
    return true;
}

void qml_walker_text(const qml_walker *self, span *first, span *second) {
    const qml_shape *shape = &self->node->shape;
    bool inner = self->node != self->root;
    *first = self->leaving ? shape->tail : inner ? shape->lead : SPAN("");
    *second = !self->leaving ? shape->head : inner ? shape->trail : SPAN("");
}

void qml_print(qml_node *node, buffer *out) {
    span first, second;
    for (qml_walker walker = {.root = node}; qml_walk(&walker);) {
        const qml_shape *shape = &walker.node->shape;
        qml_walker_text(&walker, &first, &second);
        buffer_add(out, first);
        if (!walker.leaving && !walker.node->edited) {
            buffer_add(out, span_between(shape->head.at,
                                         span_end(shape->holds ? shape->tail : shape->head)));
            walker.leaving = true;
            qml_walker_text(&walker, &first, &second);
        }
        buffer_add(out, second);
    }
}

void qml_print_file(const qml_document *document, buffer *out) {
    /* Most edits add far less than this. */
    buffer_reserve(out, document->source.size + document->source.size / 4);
    qml_print(document->root, out);
}

span qml_value_text(qml_node *node, buffer *printed) {
    if (!node->shape.holds)
        return span_from(node->shape.head, node->shape.value_at);
    qml_print(node, buffer_clear(printed));
    return printed->failed ? SPAN("") : span_from(buffer_span(printed), node->shape.value_at);
}

text_position qml_position(qml_document *document, const qml_node *node) {
    text_position position = {1, 1};
    span first, second;
    for (qml_walker walker = {.root = document->root};
         !document->positions_known && qml_walk(&walker);) {
        qml_walker_text(&walker, &first, &second);
        text_advance(&position, first);
        if (!walker.leaving)
            walker.node->position = position;
        text_advance(&position, second);
    }
    document->positions_known = true;
    return node->position;
}
