/* Repairs the slips that the parser finds in new code. The original's re-printing hid them, so
 * published mods have them. */
#ifndef QML_REPAIR_H
#define QML_REPAIR_H

#include "qml/tree.h"

/* The byte at `at` goes, or `insert` goes in before it. */
typedef struct {
    const char *at;
    char insert;
} qml_slip;

/* A copy of the code, in the document's memory, with each qml_slip put right. They are in order. */
span qml_repair(qml_document *document, span code, const buffer *repairs);

#endif
