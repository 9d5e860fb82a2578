/* Edits that keep the file's layout. Each happens whole or, with `error` filled, not at all. */
#ifndef QML_EDIT_H
#define QML_EDIT_H

#include "qml/origins.h"

/* A place among the children of `parent`. With no anchor, `before` means the end. */
typedef struct {
    qml_node *parent, *anchor;
    bool before;
} qml_cursor;

typedef struct {
    span text;
    const qml_origin_run *runs;
    size_t run_count;
    uint32_t origin; /* Of each new node. If it is 0, a node has that of its first token. */
} qml_code;

/* The nodes that an edit left in place of its code, gaps included; NULL if there are none. */
typedef struct {
    qml_node *first, *last;
} qml_range;

/* Puts the code's members on lines of their own, at their siblings' indentation. */
bool qml_insert(qml_document *document, qml_cursor cursor, qml_code code, qml_range *result,
                qml_error *error);
/* Takes the member, its lines and its trailing comment. `before_hole` is what now precedes it. */
bool qml_remove(qml_document *document, qml_node *node, qml_node **before_hole, qml_error *error);
/* Gives the node, which may be the document's root, new text as it stands: any number of members,
 * of which the first is still this node. If it holds none, `result->last` precedes the hole. */
bool qml_rewrite(qml_document *document, qml_node *node, qml_code code, qml_range *result,
                 qml_error *error);
/* The cursor must lie outside the node, and not be anchored on it. */
bool qml_move(qml_document *document, qml_node *node, qml_cursor cursor, qml_error *error);

#endif
