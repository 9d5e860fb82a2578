/* Reads the layout around members, and lays out new code to match. */
#ifndef QML_LAYOUT_H
#define QML_LAYOUT_H

#include "qml/tree.h"

/* Offsets in a run of layout and comments. Each is at a line break, if `has_break`. */
typedef struct {
    bool has_break, starts_with_break, has_comment;
    size_t last_break;
    size_t attached_break; /* The one above the comment lines that touch the run's end. */
    size_t content_break;  /* The first one after the last comment. */
} qml_lines;

qml_lines qml_read_lines(span trivia);
/* The indentation of the line on which the node starts. */
span qml_indentation(const qml_node *node);
/* One level of indentation, as the file writes it around `parent`. */
span qml_indent_unit(const qml_node *parent);

/* Adds the code, trimmed, with its later lines moved to `indentation` and ended by `line_ending`.
 * Strings do not change. Returns whether it ends in a line comment. */
bool qml_reindent(span code, span indentation, span line_ending, buffer *out);

#endif
