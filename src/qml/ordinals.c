/* A row holds the first objects of one type in one owner. Each of those has `is_counted` set. */
#include "qml/ordinals.h"

#include <stdlib.h>

#include "text/limits.h"

enum { ROW_COUNT = 16 };

typedef struct {
    const qml_node *owner;
    span type; /* Of a node, and so it lasts. */
    buffer nodes;
} row;

struct qml_ordinals {
    row rows[ROW_COUNT];
};

static size_t length(const row *self) {
    return BUFFER_COUNT(&self->nodes, void *);
}

static qml_node *node_at(const row *self, size_t ordinal) {
    return BUFFER_ITEMS(&self->nodes, void *)[ordinal - 1];
}

/* With NULL, it drops all. */
static void drop_after(row *self, const qml_node *last) {
    while (length(self) && node_at(self, length(self)) != last) {
        node_at(self, length(self))->is_counted = false;
        self->nodes.size -= sizeof(void *);
    }
}

/* The row for this owner and type, or else the shortest, emptied. */
static row *find_row(struct qml_ordinals *self, const qml_node *owner, span type) {
    row *shortest = self->rows;
    for (row *each = self->rows; each < self->rows + ROW_COUNT; each++) {
        if (each->owner == owner && span_equal(each->type, type))
            return each;
        if (length(each) < length(shortest))
            shortest = each;
    }
    drop_after(shortest, NULL);
    shortest->owner = NULL;
    return shortest;
}

static qml_node *next_of_type(const qml_node *owner, const qml_node *after, span type) {
    qml_node *node = after ? qml_following(owner, after, false) : owner->first;
    while (node && !span_equal(node->shape.type, type))
        node = qml_following(owner, node, node->shape.holds == QML_HOLDS_ELEMENTS);
    return node;
}

qml_node *qml_nth_object(qml_document *document, const qml_node *owner, span type, size_t ordinal) {
    if (!document->ordinals && !(document->ordinals = calloc(1, sizeof *document->ordinals))) {
        document->failure = OUT_OF_MEMORY;
        return NULL;
    }
    row *counted = find_row(document->ordinals, owner, type);
    counted->nodes.failed = false;
    while (length(counted) < ordinal) {
        qml_node *last = length(counted) ? node_at(counted, length(counted)) : NULL;
        qml_node *next = next_of_type(owner, last, type);
        void *entry = next;
        if (!next)
            return NULL;
        BUFFER_PUSH(&counted->nodes, entry);
        if (counted->nodes.failed) {
            document->failure = OUT_OF_MEMORY;
            return NULL;
        }
        next->is_counted = true;
        counted->owner = owner;
        counted->type = next->shape.type;
    }
    return ordinal ? node_at(counted, ordinal) : NULL;
}

/* The nearest sibling before the node that is in the row, or NULL. */
static const qml_node *counted_before(const row *self, const qml_node *node) {
    do
        node = node->previous;
    while (node && !(node->is_counted && span_equal(node->shape.type, self->type)));
    return node;
}

void qml_ordinals_forget(qml_document *document, const qml_node *node) {
    if (!document->ordinals || !node->parent)
        return;
    const qml_node *owner = qml_owner(node);
    bool is_list = node->shape.holds == QML_HOLDS_ELEMENTS;
    for (row *each = document->ordinals->rows; each < document->ordinals->rows + ROW_COUNT;
         each++) {
        if (each->owner == owner && (is_list || span_equal(each->type, node->shape.type)))
            drop_after(each, counted_before(each, node));
        else if (each->owner == node && is_list) /* It was an object. */
            drop_after(each, NULL);
    }
}

void qml_ordinals_free(qml_document *document) {
    for (size_t i = 0; document->ordinals && i < ROW_COUNT; i++)
        buffer_free(&document->ordinals->rows[i].nodes);
    free(document->ordinals);
}
