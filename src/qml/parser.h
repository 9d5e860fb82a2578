/* Reads QML into a tree, in one pass. */
#ifndef QML_PARSER_H
#define QML_PARSER_H

#include "qml/tree.h"

/* Fills a zeroed document from a whole file, which must outlive it. JavaScript's brackets only have
 * to balance, unless `check` is set. The document needs qml_free either way. */
bool qml_parse(qml_document *document, span source, bool check, qml_error *error);

/* Parses new code as children for `parent`, checks its JavaScript and repairs its slips. The text
 * is copied. Returns a stand-in for the parent, which holds the new nodes and, as its tail,
 * whatever follows the last; or NULL. */
qml_node *qml_parse_children(qml_document *document, const qml_node *parent, span code,
                             qml_error *error);

/* For a file that nobody has looked at. If it could be UTF-16 or binary, or has any fault, this
 * returns false and leaves the document zeroed. */
bool qml_parse_if_plain(qml_document *document, span bytes);

#endif
