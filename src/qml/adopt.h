/* Gives a node new text while as much of it as possible keeps its identity and its origin. */
#ifndef QML_ADOPT_H
#define QML_ADOPT_H

#include "qml/tree.h"

/* Makes `node` print as `fresh` does, which was just parsed and is used up. Descendants that are
 * still there stay the same nodes. */
void qml_adopt(qml_document *document, qml_node *node, qml_node *fresh);

#endif
