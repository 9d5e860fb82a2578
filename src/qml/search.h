/* Finds nodes by plain facts. What a selector means is decided by the caller. */
#ifndef QML_SEARCH_H
#define QML_SEARCH_H

#include "qml/tree.h"

/* A span whose `at` is NULL asks for nothing. */
typedef struct {
    span word;      /* The node's name or its type. */
    span member;    /* The name of one of its children, */
    span value;     /* and that child's qml_compact_value. */
    span part;      /* Or some text that its value contains. */
    size_t ordinal; /* If set, the node is qml_nth_object of its type, which any `word` is. */
    bool deep;      /* Look inside objects. */
    bool lists;     /* Look inside lists. */
} qml_filter;

/* The first member below `root` that passes, in the order of the text and later than `after`. */
qml_node *qml_search(qml_document *document, qml_node *root, const qml_node *after,
                     const qml_filter *filter);

#endif
