/* Classifies new code. */
#include "js/snippet.h"

/* `+ tax()` and `/ 2 / f()` would parse, but nobody starts a statement so. */
static bool starts_with_operator(const js_lexer *lexer) {
    bool is_division = lexer->kind == '/' && lexer->stop < lexer->end && *lexer->stop == ' ';
    return lexer->kind == JS_SIGN || is_division;
}

js_snippet js_read_snippet(span code, buffer *landmarks) {
    js_parser parser = {.lexer = js_open(code), .check = true, .landmarks = landmarks};
    js_next(&parser.lexer);
    js_snippet snippet = {JS_FRAGMENT, 0};
    bool is_block = parser.lexer.kind == '{';
    if (!starts_with_operator(&parser.lexer))
        js_statements(&parser);
    if (!parser.error && parser.lexer.kind == JS_END && parser.outer_statements) {
        bool does_something = parser.has_effect || is_block || parser.outer_statements > 1;
        snippet =
            (js_snippet){does_something ? JS_STATEMENTS : JS_EXPRESSION, parser.outer_statements};
    }
    if (landmarks && snippet.kind != JS_STATEMENTS)
        landmarks->size = 0;
    return snippet;
}

bool js_starts_afresh(span code) {
    js_walker walker = js_walk_open(code);
    const js_lexer *lexer = &walker.lexer;
    js_walk(&walker);
    int opener = lexer->kind;
    js_walk(&walker);
    if (opener == '(')
        return JS_IS(lexer, "function") || lexer->kind == '(';
    for (size_t depth = 1; opener == '[' && depth && lexer->kind != JS_END; js_walk(&walker)) {
        if (depth == 1 && lexer->kind == ',')
            return true;
        depth += lexer->kind == '(' || lexer->kind == '[' || lexer->kind == '{';
        depth -= lexer->kind == ')' || lexer->kind == ']' || lexer->kind == '}';
    }
    return false;
}
