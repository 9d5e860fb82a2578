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
    js_walker walker = js_walk_open(text);
    const js_lexer *lexer = &walker.lexer;
    js_parameter parameter = {0};
    for (long depth = 0, more = 1; more;) {
        more = js_walk(&walker);
        if (!more || (lexer->kind == ',' && !depth)) {
            if (parameter.whole.at)
                BUFFER_PUSH(out, parameter);
            parameter = (js_parameter){0};
            continue;
        }
        if (!parameter.whole.at || span_equal(parameter.whole, SPAN("...")))
            parameter.name = js_text(lexer);
        parameter.whole =
            span_between(parameter.whole.at ? parameter.whole.at : lexer->at, lexer->stop);
        depth += lexer->kind == '(' || lexer->kind == '[' || lexer->kind == '{';
        depth -= lexer->kind == ')' || lexer->kind == ']' || lexer->kind == '}';
    }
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
