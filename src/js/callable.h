/* Finds the parts of a function, a `function` expression or an arrow. */
#ifndef JS_CALLABLE_H
#define JS_CALLABLE_H

#include "text/buffer.h"

typedef struct {
    span whole; /* With its type and its default. */
    span name;
} js_parameter;

typedef struct {
    bool arrow, parenthesised, braced;
    span parameters; /* Inside the parentheses. */
    span body;       /* Inside the braces. */
} js_callable;

/* Whether the text starts with a callable. With `in_member` it is a whole member, whose value is
 * looked at. If `parameters` is given, it receives a js_parameter for each. */
bool js_read_callable(span text, bool in_member, js_callable *callable, buffer *parameters);

#endif
