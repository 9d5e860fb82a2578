/* Finds the parts of a callable. The text need not be well-formed beyond them. */
#include "js/callable.h"

#include "js/script.h"

static bool at_opener(const js_parser *parser) {
    int kind = parser->lexer.kind;
    return kind == '(' || kind == '[' || kind == '{';
}

static void skip_item(js_parser *parser) {
    if (at_opener(parser))
        js_skip_group(parser);
    else
        js_next(&parser->lexer);
}

static void skip_to_value(js_parser *parser) {
    js_lexer *lexer = &parser->lexer;
    while (lexer->kind != JS_END && !JS_IS(lexer, "function") && !js_accept(parser, ':'))
        skip_item(parser);
}

static void list_parameters(span text, buffer *out) {
    js_extents extents = {0};
    js_parser parser = {.lexer = js_open(text), .check = true, .extents = &extents};
    js_next(&parser.lexer);
    js_parameters(&parser);
    /* An item comes after those inside it, and so takes their place. */
    for (size_t i = 0; i < BUFFER_COUNT(&extents.found, js_extent); i++) {
        js_extent item = BUFFER_ITEMS(&extents.found, js_extent)[i];
        if (item.kind != JS_ITEM)
            continue;
        size_t kept = BUFFER_COUNT(out, js_parameter);
        while (kept && BUFFER_ITEMS(out, js_parameter)[kept - 1].whole.at >= item.text.at)
            kept--;
        out->size = kept * sizeof(js_parameter);
        js_lexer name = js_open(item.text);
        js_next(&name);
        if (name.kind == JS_SPREAD)
            js_next(&name);
        js_parameter parameter = {item.text, js_text(&name)};
        BUFFER_PUSH(out, parameter);
    }
    out->failed |= extents.found.failed || extents.pending.failed;
    js_extents_free(&extents);
}

/* Passes the group at the current token, and gives what is inside it. */
static span inside_group(js_parser *parser) {
    const char *start = parser->lexer.stop;
    js_skip_group(parser);
    return span_between(start, parser->error ? parser->lexer.end : parser->lexer.previous_stop - 1);
}

bool js_read_callable(span text, bool in_member, js_callable *callable, buffer *parameters) {
    js_parser parser = {.lexer = js_open(text)};
    js_lexer *lexer = &parser.lexer;
    js_next(lexer);
    if (in_member)
        skip_to_value(&parser);
    *callable = (js_callable){.arrow = !JS_IS(lexer, "function"), .parameters = js_text(lexer)};
    if (!callable->arrow) {
        js_next(lexer);
        js_accept(&parser, '*');
        js_accept(&parser, JS_WORD);
    }
    callable->parenthesised = lexer->kind == '(';
    if (callable->parenthesised)
        callable->parameters = inside_group(&parser);
    else if (!callable->arrow || !js_accept(&parser, JS_WORD))
        return false;
    if (!callable->arrow && js_accept(&parser, ':'))
        js_type(&parser);
    if (parser.error || (callable->arrow && !js_accept(&parser, JS_ARROW)))
        return false;
    callable->braced = lexer->kind == '{';
    callable->body = callable->braced ? inside_group(&parser) : span_between(lexer->at, lexer->end);
    if (parameters)
        list_parameters(callable->parameters, parameters);
    return true;
}
