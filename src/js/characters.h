/* Characters that get into code when it is pasted from a chat, a web page or a word processor. */
#ifndef JS_CHARACTERS_H
#define JS_CHARACTERS_H

#include "text/span.h"

/* The first such character outside strings and comments, or NULL. */
const char *js_foreign_character(span code);

#endif
