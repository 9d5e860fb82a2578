/* Finds the few members that could contain some text, or that one edit made. Like the index, it is
 * only a shortcut, and is dropped if memory fails. What it gives has to be checked. */
#ifndef QML_SUBSTRING_INDEX_H
#define QML_SUBSTRING_INDEX_H

#include "qml/tree.h"

enum { QML_MOST_CANDIDATES = 256 };

/* A node may be there twice, or have left the document. */
typedef struct {
    size_t count;
    qml_node *nodes[QML_MOST_CANDIDATES];
} qml_candidates;

/* These return false if they cannot tell, or if there are too many. */
bool qml_candidates_containing(qml_document *document, span name, span text, qml_candidates *found);
/* Those at the top of the edit's code. */
bool qml_candidates_made_by(qml_document *document, uint32_t origin, qml_candidates *found);

/* For a node that has come, or that has a new head. */
void qml_substrings_note(qml_document *document, qml_node *node);
/* For a node whose text has changed in any way. */
void qml_substrings_note_change(qml_document *document, const qml_node *node);
void qml_substrings_drop(qml_document *document);

#endif
