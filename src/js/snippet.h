/* What a piece of new code is, taken by itself. */
#ifndef JS_SNIPPET_H
#define JS_SNIPPET_H

#include "js/script.h"

typedef enum {
    JS_FRAGMENT,   /* It needs other code around it, as `a &&` and `.then(f)` do. */
    JS_EXPRESSION, /* It does nothing, as `5` and `[0]` do, so it is not meant as a statement. */
    JS_STATEMENTS,
} js_snippet_kind;

typedef struct {
    js_snippet_kind kind;
    size_t statement_count;
} js_snippet;

/* If `landmarks` is given, it receives the js_landmark of statements, and nothing otherwise. */
js_snippet js_read_snippet(span code, buffer *landmarks);

/* Whether a statement that starts so would go on from an operand before it, even over a line break.
 */
static inline bool js_could_continue(char first) {
    return char_among(first, "([`+-/");
}

/* Whether code that starts with `(` or `[` is plainly neither a call's arguments nor an index. */
bool js_starts_afresh(span code);

#endif
