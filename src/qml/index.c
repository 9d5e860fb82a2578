/* The index of members. */
#include "qml/index.h"

#include <stdlib.h>

#include "js/lexer.h"
#include "text/fingerprint.h"

/* `nodes` is the XOR of the members' addresses, which is the member itself when there is one. */
typedef struct {
    uint64_t key;
    uintptr_t nodes;
    int count;
} slot;

struct qml_index {
    size_t used, capacity;
    slot slots[];
};

static uint64_t child_key(const qml_node *parent, span word) {
    return fingerprint(word, (uintptr_t)parent) | 1;
}

static uint64_t value_key(span name, span value) {
    return fingerprint(value, fingerprint(name, 0)) | 1;
}

static slot *find_slot(struct qml_index *index, uint64_t key) {
    size_t at = (size_t)(key >> 1);
    while (index->slots[at &= index->capacity - 1].key && index->slots[at].key != key)
        at++;
    return &index->slots[at];
}

static void resize(qml_document *document, size_t capacity) {
    struct qml_index *old = document->index;
    struct qml_index *index = document->index = calloc(1, sizeof *index + capacity * sizeof(slot));
    if (index)
        index->capacity = capacity;
    for (size_t i = 0; index && old && i < old->capacity; i++) {
        if (old->slots[i].count) {
            *find_slot(index, old->slots[i].key) = old->slots[i];
            index->used++;
        }
    }
    free(old);
}

static void count(qml_document *document, uint64_t key, const qml_node *node, int change) {
    if (document->index && document->index->used > document->index->capacity / 4 * 3)
        resize(document, document->index->capacity * 2);
    if (!document->index)
        return;
    slot *entry = find_slot(document->index, key);
    document->index->used += !entry->key;
    *entry = (slot){key, entry->nodes ^ (uintptr_t)node, entry->count + change};
}

span qml_compact_value(qml_document *document, const qml_node *node) {
    buffer *out = buffer_clear(&document->scratch);
    if (node->shape.holds)
        return node->shape.type;
    if (node->shape.has_value)
        js_compact(span_from(node->shape.head, node->shape.value_at), out);
    return buffer_span(out);
}

static void update_bookmark(qml_bookmark *bookmark, const qml_node *node, int change) {
    if (change < 0 && node == bookmark->parent)
        *bookmark = (qml_bookmark){0};
    else if (change < 0 && node == bookmark->passed)
        bookmark->passed = node->previous;
    else if (change > 0 && node->parent == bookmark->parent && qml_is_called(node, bookmark->word))
        bookmark->passed = NULL;
}

static void count_word(qml_document *document, span word, const qml_node *node, int change) {
    count(document, child_key(node->parent, word), node, change);
    count(document, child_key(NULL, word), node, change);
}

void qml_index_node(qml_document *document, qml_node *node, int change) {
    const qml_shape *shape = &node->shape;
    if (!document->index)
        return;
    update_bookmark(&document->bookmark, node, change);
    if (shape->type.size && !span_equal(shape->type, shape->name))
        count_word(document, shape->type, node, change);
    if (!shape->name.size)
        return;
    if (shape->holds == QML_HOLDS_ELEMENTS)
        count(document, child_key(node->parent, QML_INDEX_LISTS), node, change);
    count_word(document, shape->name, node, change);
    count(document, value_key(shape->name, qml_compact_value(document, node)), node, change);
    if (document->scratch.failed) {
        free(document->index);
        document->index = NULL;
    }
}

void qml_index_tree(qml_document *document, qml_node *root, int change) {
    for (qml_node *node = root; document->index && node; node = qml_following(root, node, true))
        qml_index_node(document, node, change);
}

void qml_index_build(qml_document *document) {
    document->bookmark = (qml_bookmark){0};
    resize(document, 1024);
    qml_index_tree(document, document->root, 1);
}

static qml_lookup look_up(const qml_document *document, uint64_t key) {
    const slot *entry = find_slot(document->index, key);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the XOR of one address */
    qml_node *only = entry->count == 1 ? (qml_node *)entry->nodes : NULL;
    return (qml_lookup){entry->count < 2, only, entry->count};
}

qml_lookup qml_index_child(const qml_document *document, const qml_node *parent, span word) {
    return document->index ? look_up(document, child_key(parent, word)) : (qml_lookup){0};
}

qml_lookup qml_index_value(const qml_document *document, span name, span value) {
    if (!value.at)
        return qml_index_child(document, NULL, name);
    return document->index ? look_up(document, value_key(name, value)) : (qml_lookup){0};
}
