/* Parses a file, or new code, which gets a second try with its slips repaired. */
#include "qml/parser.h"

#include "js/characters.h"
#include "qml/grammar.h"
#include "qml/repair.h"
#include "text/limits.h"

static bool succeeded(const qml_parser *self, span text, qml_error *error) {
    *error = (qml_error){.message = self->document->failure};
    if (self->js.error && !error->message) {
        span before = span_between(text.at, self->js.error_at);
        *error = (qml_error){self->js.error, true, before.size, text_ink(before)};
    }
    return !error->message;
}

static void expect_one_root(qml_parser *self, const qml_node *root) {
    const qml_node *node = root->first;
    while (node && node->shape.kind != QML_OBJECT)
        node = node->next;
    if (!node)
        js_fail(&self->js, self->js.lexer.end, "expected the file's root object");
    else if (node->next)
        js_fail(&self->js, node->next->shape.head.at, "nothing may follow the file's root object");
}

bool qml_parse(qml_document *document, span source, bool check, qml_error *error) {
    document->source = source;
    document->line_ending = text_line_ending(source);
    qml_node *root = document->root = qml_new_node(document, QML_DOCUMENT);
    if (source.size > LIMIT_FILE_SIZE)
        document->failure = LIMIT_FILE_SIZE_MESSAGE;
    qml_parser self = {.document = document};
    if (root && !document->failure) {
        span rest = span_from(source, span_starts_with(source, BYTE_ORDER_MARK) ? 3 : 0);
        if (span_starts_with(rest, SPAN("#!")))
            rest = span_between(text_line_end(rest.at, span_end(rest)), span_end(rest));
        root->shape.holds = QML_HOLDS_FILE;
        root->shape.head = span_between(source.at, rest.at);
        self.js = (js_parser){.lexer = js_open(rest), .check = check};
        qml_read_children(&self, root);
        expect_one_root(&self, root);
    }
    return succeeded(&self, source, error);
}

bool qml_parse_if_plain(qml_document *document, span bytes) {
    if (memchr(bytes.at, 0, bytes.size) || span_starts_with(bytes, SPAN("\xFF\xFE")) ||
        span_starts_with(bytes, SPAN("\xFE\xFF")))
        return false;
    qml_error error;
    if (qml_parse(document, bytes, false, &error))
        return true;
    qml_free(document);
    return false;
}

static void keep_remarks(qml_document *document, span code, const buffer *remarks) {
    enum { MOST_REMARKS = 100 };
    buffer_clear(&document->remarks);
    for (size_t i = 0; i < BUFFER_COUNT(remarks, js_remark) && i < MOST_REMARKS; i++) {
        js_remark remark = BUFFER_ITEMS(remarks, js_remark)[i];
        span before = span_between(code.at, remark.at);
        qml_error placed = {remark.message, true, before.size, text_ink(before)};
        BUFFER_PUSH(&document->remarks, placed);
    }
    if (remarks->failed || document->remarks.failed)
        document->failure = OUT_OF_MEMORY;
}

static qml_node *parse_once(qml_document *document, const qml_node *parent, span code,
                            buffer *repairs, qml_error *error) {
    buffer remarks = {0};
    qml_parser self = {.js = {.lexer = js_open(code),
                              .check = true,
                              .depth = qml_depth(parent),
                              .remarks = &remarks},
                       .document = document,
                       .repairs = repairs};
    const char *foreign = js_foreign_character(code);
    if (foreign)
        js_fail(&self.js, foreign, "this character can only stand in a string or a comment");
    qml_node *holder = qml_new_node(document, QML_GAP);
    if (holder) {
        holder->shape.holds = parent->shape.holds;
        qml_read_children(&self, holder);
    }
    keep_remarks(document, code, &remarks);
    buffer_free(&remarks);
    return succeeded(&self, code, error) ? holder : NULL;
}

qml_node *qml_parse_children(qml_document *document, const qml_node *parent, span code,
                             qml_error *error) {
    buffer repairs = {0};
    code = qml_join(document, code, SPAN(""));
    qml_node *holder = parse_once(document, parent, code, &repairs, error);
    if (holder && (repairs.size || repairs.failed))
        holder = parse_once(document, parent, qml_repair(document, code, &repairs), NULL, error);
    buffer_free(&repairs);
    return holder;
}
