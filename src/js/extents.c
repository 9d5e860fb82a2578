/* The table of precedence, and the stack of operators that it drives. */
#include "js/extents.h"

#include "js/scopes.h"

#include "text/chars.h"

void js_extents_free(js_extents *self) {
    buffer_free(&self->found);
    buffer_free(&self->pending);
}

unsigned js_precedence(span operator_text) {
    static const char *const loosest_first[] = {
        "?? || ",     "&& ",  "| ",     "^ ", "& ", "== != === !== ", "< > <= >= in instanceof as ",
        "<< >> >>> ", "+ - ", "* / % ", "** "};
    enum { COUNT = sizeof loosest_first / sizeof *loosest_first };
    for (unsigned i = 0; i < COUNT; i++)
        if (span_among(operator_text, loosest_first[i]))
            return JS_POWER_LEVEL - (COUNT - 1 - i);
    return JS_ASSIGNMENT_LEVEL;
}

OFF_THE_STACK void js_extents_add(js_extents *self, span text, js_extent_kind kind,
                                  const char *operator_at, unsigned level) {
    js_extent extent = {text, operator_at, (uint8_t)kind, (uint8_t)level};
    BUFFER_PUSH(&self->found, extent);
    if (extent.kind == JS_OPERAND)
        self->operand_at = extent.text.at;
}

OFF_THE_STACK void js_extents_await(js_extents *self, const char *start, const char *operator_at,
                                    unsigned level) {
    js_extent open = {{start, 0}, operator_at, JS_OPERAND, (uint8_t)level};
    BUFFER_PUSH(&self->pending, open);
}

void js_extents_reduce(js_extents *self, size_t base, unsigned level, const char *stop) {
    for (size_t height; (height = js_extents_height(self)) > base;) {
        js_extent top = BUFFER_ITEMS(&self->pending, js_extent)[height - 1];
        if (top.precedence < level)
            return;
        self->pending.size -= sizeof top;
        top.text = span_between(top.text.at, stop);
        js_extents_add(self, top.text, top.kind, top.operator_at, top.precedence);
    }
}
