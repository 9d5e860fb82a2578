/* Checks that a text is JSON, as RFC 8259 has it. */
#ifndef JS_JSON_H
#define JS_JSON_H

#include "text/span.h"

typedef struct {
    const char *message; /* NULL if the text is JSON. */
    const char *at;
} json_error;

json_error json_check(span text);

#endif
