/* Lines and indentation. */
#include "qml/layout.h"

#include "js/lexer.h"
#include "text/flat.h"

qml_lines qml_read_lines(span trivia) {
    qml_lines lines = {0};
    flat_scanner scanner = {.end = span_end(trivia)};
    bool line_has_comment = false;
    flat_kind kind;
    for (const char *at = trivia.at, *stop; at < scanner.end; at = stop) {
        stop = flat_token(&scanner, at, &kind);
        if (kind == FLAT_COMMENT)
            lines.has_comment = line_has_comment = true;
        if (kind != FLAT_NEWLINE)
            continue;
        lines.last_break = (size_t)(at - trivia.at);
        if (!lines.has_break)
            lines.starts_with_break = !line_has_comment;
        if (!lines.has_break || !line_has_comment)
            lines.attached_break = lines.last_break;
        if (!lines.has_break || line_has_comment)
            lines.content_break = lines.last_break;
        lines.has_break = true;
        line_has_comment = false;
    }
    return lines;
}

/* Sets `indentation` if the node is the first on its line. */
static bool own_indentation(const qml_node *node, span *indentation) {
    span lead = node->shape.lead;
    size_t at = lead.size;
    while (at && !char_is(lead.at[at - 1], CHAR_BREAK))
        at--;
    *indentation = text_indentation(span_from(lead, at));
    return at != 0;
}

span qml_indentation(const qml_node *node) {
    span indentation;
    for (; node; node = node->parent)
        if (own_indentation(node, &indentation))
            return indentation;
    return SPAN("");
}

span qml_indent_unit(const qml_node *parent) {
    span inner;
    for (const qml_node *node = parent; node && node->parent; node = node->parent) {
        span outer = qml_indentation(node->parent);
        if (own_indentation(node, &inner) && inner.size > outer.size)
            return span_from(inner, outer.size);
    }
    return SPAN("    ");
}

/* Visits the line breaks of code that are outside its strings. */
typedef struct {
    js_walker walker;
    const char *at;
} break_finder;

static break_finder find_breaks(span code) {
    break_finder finder = {js_walk_open(code), code.at};
    js_walk_far(&finder.walker);
    return finder;
}

static const char *next_break(break_finder *self) {
    js_lexer *lexer = &self->walker.lexer;
    for (;; self->at = lexer->stop, js_walk_far(&self->walker)) {
        const char *found = text_line_end(self->at, lexer->at);
        if (found < lexer->at) {
            self->at = text_past_break(found, lexer->at);
            return found;
        }
        if (lexer->kind == JS_END)
            return NULL;
    }
}

/* A line of the code: the break before it, and the indentation that it starts with. */
typedef struct {
    const char *break_at;
    span indentation;
    bool blank;
} code_line;

static bool ends_in_line_comment(span trivia) {
    flat_scanner scanner = {.end = span_end(trivia)};
    flat_kind kind = FLAT_SPACE;
    const char *last = trivia.at;
    for (const char *at = trivia.at; at < scanner.end; at = flat_token(&scanner, at, &kind))
        last = at;
    return kind == FLAT_COMMENT && last[1] == '/';
}

/* The indentation of the first line, if the code starts on a line of its own; else SIZE_MAX. */
static size_t first_margin(span code, span trimmed) {
    const char *line = trimmed.at;
    while (line > code.at && !char_is(line[-1], CHAR_BREAK))
        line--;
    return line > code.at ? (size_t)(trimmed.at - line) : SIZE_MAX;
}

bool qml_reindent(span code, span indentation, span line_ending, buffer *out) {
    span text = text_trim(code);
    const char *end = span_end(text), *copied = text.at;
    size_t margin = first_margin(code, text);
    buffer lines = {0};
    break_finder finder = find_breaks(text);
    for (const char *at; (at = next_break(&finder));) {
        code_line line = {at, text_indentation(span_between(finder.at, end)), false};
        line.blank = char_is(*span_end(line.indentation), CHAR_BREAK);
        if (!line.blank && line.indentation.size < margin)
            margin = line.indentation.size;
        BUFFER_PUSH(&lines, line);
    }
    for (size_t i = 0; i < BUFFER_COUNT(&lines, code_line); i++) {
        const code_line *line = &BUFFER_ITEMS(&lines, code_line)[i];
        buffer_add(out, span_between(copied, line->break_at));
        buffer_add(out, line_ending);
        if (!line->blank)
            buffer_add(out, indentation);
        copied = line->indentation.at + (line->blank ? line->indentation.size : margin);
    }
    buffer_add(out, span_between(copied, end));
    out->failed |= lines.failed;
    buffer_free(&lines);
    return ends_in_line_comment(span_between(finder.walker.lexer.previous_stop, end));
}
