/* The tokens of QML and JavaScript. */
#ifndef JS_LEXER_H
#define JS_LEXER_H

#include "text/buffer.h"
#include "text/chars.h"

/* Brackets and `, ; : ? . @ * < > = /` are their own kinds. */
enum {
    JS_END = 0,
    JS_WORD = 256,
    JS_NUMBER,
    JS_STRING, /* A template literal too. */
    JS_REGEX,
    JS_ARROW,
    JS_SPREAD,
    JS_OPTIONAL, /* ?. */
    JS_STEP,     /* ++ -- */
    JS_SIGN,     /* + - */
    JS_PREFIX,   /* ! ~ */
    JS_BINARY,   /* Every other operator. */
    JS_UNCLOSED, /* The first byte of a string or comment that never ends. */
    JS_STRAY,    /* A byte that means nothing. */
};

typedef struct {
    const char *at, *stop; /* The current token. */
    const char *previous_stop, *end;
    int kind;
    bool after_break;
    bool gave_up;         /* After something unclosed, quotes and comments are not followed. */
    const char *no_regex; /* A search for a regular expression's end has failed up to here. */
    unsigned template_depth;
} js_lexer;

/* Stands before the first token. */
js_lexer js_open(span text);
/* A `/` comes out as division: only the caller knows where a regular expression may stand. */
void js_next(js_lexer *self);
/* Reads the current `/` again as a regular expression, if one ends on this line. */
bool js_take_regex(js_lexer *self);

/* The first line end in the text, or its end. To JavaScript, U+2028 and U+2029 end lines too. */
const char *js_line_end(span text);

/* What is wrong with a JS_UNCLOSED token. */
const char *js_unclosed_message(const js_lexer *self);

static inline span js_text(const js_lexer *self) {
    return span_between(self->at, self->stop);
}

#define JS_IS(lexer, literal)                                                                      \
    ((lexer)->kind == JS_WORD && span_equal(js_text(lexer), SPAN(literal)))

/* Walks tokens without a grammar, telling regular expressions from division by what precedes. */
typedef struct {
    js_lexer lexer;
    span word;           /* The current token's text if it is a word, and not after a dot. */
    uint64_t conditions; /* A bit for each open parenthesis: it follows `if`, `while` or `for`. */
    bool closed_condition;
    bool word_follows_operand; /* As `of` does in `for (a of b)`, and not in `of / 2`. */
} js_walker;

/* A `/` that opens the text is division. */
js_walker js_walk_open(span text);
/* False at the end. */
bool js_walk(js_walker *self);

/* Goes on to the next bracket, string, regular expression or `~`, or to an earlier token, without
 * reading those between. Any comments that it passes lie between `previous_stop` and the token. */
bool js_walk_far(js_walker *self);

/* Whether the current token completes an operand, so that a `(` or `/` would go on from it. */
bool js_at_operand_end(const js_walker *self);

/* Whether an operand, and not an operator, comes after this word. */
bool js_takes_operand(span word);

/* Whether a line break after this word ends the statement, as it does after `return`. */
bool js_restricts_break(span word);

/* Adds the text without its comments and the layout outside its strings. */
void js_compact(span text, buffer *out);

/* Adds each token and a NUL, with the line breaks that change their meaning. */
void js_canonical(span text, buffer *out);

/* Whether the code has the text, with any layout and comments between its tokens. Inside a string,
 * every byte counts. A `;` at the text's end is optional. */
bool js_contains(span code, span text, buffer *scratch);

#endif
