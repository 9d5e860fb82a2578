/* Finds the nth object of a type. It remembers what it has counted, until an edit may change that.
 */
#ifndef QML_ORDINALS_H
#define QML_ORDINALS_H

#include "qml/tree.h"

/* Among the members of `owner` and the objects in its lists, counted from 1. It may set the
 * document's failure. */
qml_node *qml_nth_object(qml_document *document, const qml_node *owner, span type, size_t ordinal);

/* For a node that has come or is about to go, or on both sides of a change to its head. */
void qml_ordinals_forget(qml_document *document, const qml_node *node);
void qml_ordinals_free(qml_document *document);

#endif
