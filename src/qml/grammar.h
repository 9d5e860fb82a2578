/* What parser.c needs of the grammar. */
#ifndef QML_GRAMMAR_H
#define QML_GRAMMAR_H

#include "js/script.h"
#include "qml/tree.h"

typedef struct {
    js_parser js;
    qml_document *document;
    const char *consumed; /* Everything before this belongs to some node. */
    buffer *repairs;      /* Set for new code, whose slips are collected here. */
} qml_parser;

/* Reads all of the parser's text as the children of `parent`. */
void qml_read_children(qml_parser *self, qml_node *parent);

#endif
