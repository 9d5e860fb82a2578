/* Gives each member keys, and sorts those. */
#include "qml/namesakes.h"

#include <stdlib.h>

#include "qml/index.h"
#include "text/fingerprint.h"

typedef struct {
    uint64_t key;
    uint32_t order;
    bool is_prefix; /* Of a dotted name. Those may share one. */
    qml_node *node;
} keyed_node;

enum { DEFAULT_PROPERTY_KEY = 1, COMPONENT_SEED = 2 };

static int by_key(const void *left, const void *right) {
    const keyed_node *a = left, *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

static void add_key(buffer *list, qml_node *node, uint64_t key, bool is_prefix) {
    keyed_node item = {key, (uint32_t)BUFFER_COUNT(list, keyed_node), is_prefix, node};
    BUFFER_PUSH(list, item);
}

/* A quick look, which spares most lists the sorting. */
static bool may_have_groups(const keyed_node *items, size_t count) {
    enum { BUCKETS = 1024, HAS_PREFIX = 1, HAS_NAME = 2 };
    uint8_t buckets[BUCKETS] = {0};
    for (size_t i = 0; i < count; i++) {
        uint8_t *bucket = &buckets[items[i].key % BUCKETS];
        if (*bucket == HAS_NAME || (*bucket == HAS_PREFIX && !items[i].is_prefix))
            return true;
        *bucket = items[i].is_prefix ? HAS_PREFIX : HAS_NAME;
    }
    return false;
}

/* Moves the list's sets of equal keys to `groups`, and empties it. */
static void flush_groups(buffer *list, buffer *groups) {
    keyed_node *items = BUFFER_ITEMS(list, keyed_node);
    size_t count = BUFFER_COUNT(list, keyed_node);
    if (count > 1 && may_have_groups(items, count))
        qsort(items, count, sizeof *items, by_key);
    else
        count = 0;
    for (size_t first = 0, stop; first < count; first = stop) {
        bool only_prefixes = true;
        for (stop = first; stop < count && items[stop].key == items[first].key; stop++)
            only_prefixes &= items[stop].is_prefix;
        if (only_prefixes || stop - first == 1)
            continue;
        for (size_t i = first; i <= stop; i++) {
            void *node = i < stop ? items[i].node : NULL;
            BUFFER_PUSH(groups, node);
        }
    }
    groups->failed |= list->failed;
    list->size = 0;
}

/* The key of a dotted name below the one that `key` stands for. It adds those of its prefixes. */
static uint64_t extend_key(buffer *list, qml_node *node, uint64_t key, span name) {
    for (const char *dot; (dot = memchr(name.at, '.', name.size));
         name = span_between(dot + 1, span_end(name))) {
        key = fingerprint(span_between(name.at, dot), key);
        add_key(list, node, key, true);
    }
    return fingerprint(name, key);
}

static void add_members(buffer *list, const qml_node *parent, uint64_t parent_key) {
    const span suffix = SPAN("Changed");
    for (qml_node *node = parent->first; node; node = node->next) {
        const qml_shape *shape = &node->shape;
        span name = shape->name;
        if (qml_is_group(node)) {
            uint64_t key = extend_key(list, node, parent_key, shape->type);
            add_key(list, node, key, true);
            add_members(list, node, key);
        } else if (name.size && shape->kind != QML_ON) {
            add_key(list, node, extend_key(list, node, parent_key, name), false);
        }
        bool is_method = shape->kind == QML_FUNCTION || shape->kind == QML_SIGNAL;
        if (is_method && name.size > suffix.size &&
            span_equal(span_from(name, name.size - suffix.size), suffix))
            add_key(list, node, fingerprint(span_before(name, name.size - suffix.size), parent_key),
                    false);
        if (shape->modifiers & QML_DEFAULT)
            add_key(list, node, DEFAULT_PROPERTY_KEY, false);
    }
}

static bool is_touched(const qml_node *node) {
    return node->edited || node->shape.origin;
}

void qml_namesakes_in_objects(qml_node *root, buffer *groups) {
    buffer list = {0};
    for (qml_node *node = root; node; node = qml_following(root, node, is_touched(node))) {
        bool has_named_members =
            node->shape.holds == QML_HOLDS_MEMBERS || node->shape.holds == QML_HOLDS_VALUES;
        if (has_named_members && (node->has_new_names || node->shape.origin) &&
            !qml_is_group(node)) {
            add_members(&list, node, 0);
            flush_groups(&list, groups);
        }
    }
    buffer_free(&list);
}

static bool is_id(const qml_node *node) {
    return node->shape.kind == QML_BINDING && span_equal(node->shape.name, SPAN("id"));
}

void qml_namesakes_in_file(qml_document *document, buffer *groups) {
    qml_node *root = document->root;
    bool has_new_name = document->has_moves;
    for (qml_node *node = root; node && !has_new_name;
         node = qml_following(root, node, is_touched(node)))
        has_new_name = node->shape.origin && (is_id(node) || node->shape.kind == QML_COMPONENT);
    if (!has_new_name)
        return;
    buffer list = {0};
    for (qml_node *node = root; node; node = qml_following(root, node, true)) {
        if (is_id(node)) {
            add_key(&list, node, fingerprint(qml_compact_value(document, node), 0), false);
            list.failed |= document->scratch.failed;
        } else if (node->shape.kind == QML_COMPONENT) {
            add_key(&list, node, fingerprint(node->shape.name, COMPONENT_SEED), false);
        }
    }
    flush_groups(&list, groups);
    buffer_free(&list);
}
