/* Which edit wrote each part of a document. Places are counts of ink (see text/chars.h), which
 * neither indenting nor repairs change. */
#ifndef QML_ORIGINS_H
#define QML_ORIGINS_H

#include "qml/tree.h"

/* From `ink` up to the next run, the code is that of one edit, `from` this much ink into it. */
typedef struct {
    uint32_t ink;
    uint32_t origin; /* The caller's number for the edit, or 0 for the file's own code. */
    uint32_t from;
} qml_origin_run;

/* Some text that was parsed into new nodes, and its runs. */
typedef struct qml_writing {
    span text;
    size_t count;
    qml_origin_run runs[];
} qml_writing;

/* Adds a run to a list of them, unless it only continues the last. */
void qml_add_run(buffer *runs, qml_origin_run run);

/* The index of the run in which this much ink ends. There is at least one, which starts at 0. */
size_t qml_run_at(const qml_origin_run *runs, size_t count, size_t ink);

/* Adds the runs of the node's text, as if `ink` stood before that. They start with a run there. */
void qml_read_origins(qml_node *node, size_t ink, buffer *runs);

#endif
