/* Counts of members by name, type and value, so that many searches in one large object stay linear.
 * It is only a shortcut: it is built once searching has become costly, and dropped if memory fails.
 */
#ifndef QML_INDEX_H
#define QML_INDEX_H

#include "qml/tree.h"

typedef struct {
    bool known; /* The index could tell that there is one at most. */
    qml_node *only;
    int count;
} qml_lookup;

void qml_index_build(qml_document *document);
/* `change` is 1 for nodes that have come, and -1 for nodes that are about to go. */
void qml_index_node(qml_document *document, qml_node *node, int change);
void qml_index_tree(qml_document *document, qml_node *root, int change);

/* The child of `parent` whose name or type is `word`, or with QML_INDEX_LISTS, that is a list.
 * With no parent, the member anywhere that has this name or type. */
#define QML_INDEX_LISTS SPAN("[")
qml_lookup qml_index_child(const qml_document *document, const qml_node *parent, span word);
/* The member, anywhere, that has this name and, unless its `at` is NULL, this qml_compact_value. */
qml_lookup qml_index_value(const qml_document *document, span name, span value);

/* A leaf's value without comments and layout, or an object's type. It lasts until the next call. */
span qml_compact_value(qml_document *document, const qml_node *node);

#endif
