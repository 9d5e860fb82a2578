/* The three changes that every edit is made of, and the record that takes them back.
 *
 * The journal is a tree of states: an edit after an undo starts a new branch, and no mark ever
 * becomes invalid. A change that finds the document's failure set, or sets it, does nothing. */
#ifndef QML_JOURNAL_H
#define QML_JOURNAL_H

#include "qml/tree.h"

typedef enum { QML_LINKED, QML_UNLINKED, QML_RESHAPED } qml_change_kind;

typedef struct {
    qml_node *node, *parent, *after;
    qml_shape *other_shape; /* The shape that the node does not have at present. */
    uint32_t previous;      /* The mark before this change. */
    uint32_t next;          /* Scratch space for qml_seek. */
    uint8_t kind;
    bool only_layout;
} qml_change;

/* Puts the node among the children of `parent`: behind `after`, or first if that is NULL. */
void qml_link(qml_document *document, qml_node *node, qml_node *parent, qml_node *after);
void qml_unlink(qml_document *document, qml_node *node);
void qml_reshape(qml_document *document, qml_node *node, const qml_shape *shape);

/* Undoes and redoes changes until the document is as it was at `mark`. It cannot fail. */
void qml_seek(qml_document *document, size_t mark);

static inline size_t qml_last_mark(const qml_document *document) {
    return BUFFER_COUNT(&document->journal, qml_change);
}

/* The change that led to `mark`, which is not 0. */
static inline qml_change *qml_change_at(const qml_document *document, size_t mark) {
    return &BUFFER_ITEMS(&document->journal, qml_change)[mark - 1];
}

#endif
