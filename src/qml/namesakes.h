/* Finds members that might clash because of their names. The caller decides whether they do.
 *
 * Each function adds sets of two or more nodes to `groups`, as `qml_node *` with NULL after each
 * set. */
#ifndef QML_NAMESAKES_H
#define QML_NAMESAKES_H

#include "qml/tree.h"

/* Members of one object that is new or has new names, at or below `root`. A group's members count
 * as the object's. A set has one name, or a name and its change signal's, or a name and dotted ones
 * below it, or is all the default properties. */
void qml_namesakes_in_objects(qml_node *root, buffer *groups);

/* `id` bindings with one value, and inline components with one name, if an edit has brought any. */
void qml_namesakes_in_file(qml_document *document, buffer *groups);

#endif
