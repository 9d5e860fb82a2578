/* The grammar of QML's members. script.c finds where their values end. */
#include "qml/grammar.h"

#include "qml/repair.h"
#include "text/flat.h"
#include "text/limits.h"
#include "text/scan.h"

typedef qml_parser parser;

static void children(parser *self, qml_node *parent);

static void advance(parser *self) {
    js_next(&self->js.lexer);
}

static void note_repair(parser *self, const char *at, char insert) {
    qml_slip fix = {at, insert};
    BUFFER_PUSH(self->repairs, fix);
}

static uint32_t offset_in(const qml_node *node, const char *at) {
    return (uint32_t)(at - node->shape.head.at);
}

/* Where the spaces and comments after `at` end, if they fill the rest of its line; else `at`. */
static const char *rest_of_line(const parser *self, const char *at) {
    const js_lexer *lexer = &self->js.lexer;
    if (!lexer->after_break && lexer->kind != JS_END)
        return at;
    const char *stop = at;
    while (stop && stop < lexer->at && !char_is(*stop, CHAR_BREAK)) {
        if (*stop != '/')
            stop++;
        else if (stop[1] == '/')
            stop = js_line_end(span_between(stop, lexer->at));
        else
            stop = flat_comment_end(stop, lexer->at);
    }
    return stop && (stop < lexer->at || lexer->kind == JS_END) ? stop : at;
}

/* The rest of a dotted name whose first word, at `start`, has been passed. */
static span dotted_name(parser *self, const char *start) {
    js_lexer *lexer = &self->js.lexer;
    bool spaced = false;
    while (lexer->kind == '.') {
        spaced |= lexer->at != lexer->previous_stop;
        advance(self);
        spaced |= lexer->at != lexer->previous_stop;
        js_expect(&self->js, JS_WORD, "expected a name after `.`");
    }
    span name = span_between(start, lexer->previous_stop);
    if (!spaced || self->js.error)
        return name;
    buffer compact = {0};
    js_compact(name, &compact);
    name = qml_join(self->document, buffer_span(&compact), SPAN(""));
    if (compact.failed)
        self->document->failure = OUT_OF_MEMORY;
    buffer_free(&compact);
    return name;
}

static span expect_dotted_name(parser *self, const char *message) {
    const char *start = self->js.lexer.at;
    js_expect(&self->js, JS_WORD, message);
    return self->js.error ? SPAN("") : dotted_name(self, start);
}

static void set_name(parser *self, qml_node *node, const char *at, span name) {
    node->shape.name = name;
    node->shape.name_at = offset_in(node, at);
    node->shape.name_stop = offset_in(node, self->js.lexer.previous_stop);
}

static void expect_name(parser *self, qml_node *node) {
    span name = js_text(&self->js.lexer);
    js_expect(&self->js, JS_WORD, "expected a name");
    set_name(self, node, name.at, name);
}

static void mark_value(qml_node *node, const char *at) {
    node->shape.has_value = true;
    node->shape.value_at = offset_in(node, at);
}

/* The bracket at the current token, the node's children, and the closing bracket. */
static void container(parser *self, qml_node *node, qml_holds holds) {
    js_lexer *lexer = &self->js.lexer;
    const char *opener = lexer->at;
    bool list = holds == QML_HOLDS_ELEMENTS;
    js_expect(&self->js, list ? '[' : '{', "expected `{`");
    node->shape.holds = (uint8_t)holds;
    if (js_descend(&self->js)) {
        self->consumed = rest_of_line(self, lexer->previous_stop);
        node->shape.head.size = offset_in(node, self->consumed);
        children(self, node);
        if (lexer->kind == JS_END)
            js_fail(&self->js, opener, "this bracket is never closed");
        else if (holds == QML_HOLDS_VALUES && !node->first)
            js_unexpected(&self->js, "an enum needs at least one value");
        node->shape.tail = span_between(self->consumed, lexer->stop);
        js_expect(&self->js, list ? ']' : '}', list ? "expected `]`" : "expected `}`");
    }
    self->js.depth--;
}

static void object(parser *self, qml_node *node) {
    mark_value(node, self->js.lexer.at);
    node->shape.type = expect_dotted_name(self, "expected an object's type");
    container(self, node, QML_HOLDS_MEMBERS);
}

/* Most values are told from an object by their bytes, without reading tokens twice. */
static bool may_be_object(const js_lexer *lexer) {
    const char *after = lexer->stop, *end = lexer->end;
    while (after < end && *after == '.')
        after = scan(SCAN_PAST_NAME, after + 1, end);
    if (after[-1] == '.')
        return true;
    while (after < end && char_is(*after, CHAR_BLANK | CHAR_BREAK))
        after = scan(SCAN_PAST_SPACES, after + 1, end);
    return after == end || char_is_wide(*after) || *after == '{' || *after == '/' ||
           *after == '.' || *after == '$';
}

static bool at_object(const js_lexer *start) {
    if (start->kind != JS_WORD || !may_be_object(start))
        return false;
    js_lexer lexer = *start;
    if (JS_IS(&lexer, "try") || JS_IS(&lexer, "class") || JS_IS(&lexer, "do"))
        return false;
    for (js_next(&lexer); lexer.kind == '.'; js_next(&lexer))
        js_next(&lexer);
    return lexer.kind == '{';
}

static bool at_list_of_objects(const js_lexer *start) {
    if (start->kind != '[')
        return false;
    js_lexer lexer = *start;
    js_next(&lexer);
    return lexer.kind == '@' || at_object(&lexer);
}

static void value(parser *self, qml_node *node) {
    if (at_object(&self->js.lexer)) {
        object(self, node);
        return;
    }
    mark_value(node, self->js.lexer.at);
    if (at_list_of_objects(&self->js.lexer)) {
        container(self, node, QML_HOLDS_ELEMENTS);
        node->shape.open_ended = node->shape.kind == QML_PROPERTY;
    } else {
        js_value(&self->js);
        node->shape.open_ended = self->js.open_ended;
        /* In `a: ;` the value is empty, and stands where the member ends. */
        if (offset_in(node, self->js.lexer.previous_stop) < node->shape.value_at)
            mark_value(node, self->js.lexer.previous_stop);
    }
}

/* Its bit, or 0 if the word is none. */
static unsigned modifier(span word) {
    if (span_equal(word, SPAN("readonly")))
        return QML_READONLY;
    if (span_equal(word, SPAN("default")))
        return QML_DEFAULT;
    if (span_equal(word, SPAN("required")))
        return QML_IS_REQUIRED;
    if (span_equal(word, SPAN("final")))
        return QML_FINAL;
    if (span_equal(word, SPAN("virtual")))
        return QML_VIRTUAL;
    return span_equal(word, SPAN("override")) ? QML_OVERRIDE : 0;
}

/* `word`, which has been passed, is `property` or a modifier. */
static void property(parser *self, qml_node *node, span word) {
    js_lexer *lexer = &self->js.lexer;
    node->shape.open_ended = true;
    if (span_equal(word, SPAN("required")) && !JS_IS(lexer, "property") &&
        !modifier(js_text(lexer))) {
        node->shape.kind = QML_REQUIRED;
        expect_name(self, node);
        return;
    }
    while (!span_equal(word, SPAN("property")) && !self->js.error) {
        node->shape.modifiers |= (uint8_t)modifier(word);
        word = js_text(lexer);
        if (!JS_IS(lexer, "property") && !modifier(word))
            js_unexpected(&self->js, "expected `property`");
        advance(self);
    }
    node->shape.kind = QML_PROPERTY;
    const char *type_at = lexer->at;
    node->shape.type_at = offset_in(node, type_at);
    js_type(&self->js);
    if (!self->js.error && span_equal(span_between(type_at, lexer->previous_stop), SPAN("alias")))
        node->shape.modifiers |= QML_ALIAS;
    expect_name(self, node);
    if (js_accept(&self->js, ':')) {
        node->shape.open_ended = false;
        value(self, node);
    }
}

static void signal_declaration(parser *self, qml_node *node) {
    node->shape.kind = QML_SIGNAL;
    node->shape.open_ended = true;
    expect_name(self, node);
    if (!js_accept(&self->js, '(') || js_accept(&self->js, ')'))
        return;
    do {
        js_type(&self->js);
        if (js_accept(&self->js, ':'))
            js_type(&self->js);
        else
            js_expect(&self->js, JS_WORD, "expected a parameter's name after its type");
    } while (js_accept(&self->js, ','));
    js_expect(&self->js, ')', "expected `)`");
}

/* Reads the member if `word`, which has been passed, is one of QML's keywords. */
static bool declaration(parser *self, qml_node *node, span word) {
    if (span_equal(word, SPAN("property")) || modifier(word)) {
        property(self, node, word);
    } else if (span_equal(word, SPAN("function"))) {
        node->shape.kind = QML_FUNCTION;
        js_accept(&self->js, '*');
        expect_name(self, node);
        mark_value(node, js_function(&self->js));
    } else if (span_equal(word, SPAN("signal"))) {
        signal_declaration(self, node);
    } else if (span_equal(word, SPAN("enum"))) {
        node->shape.kind = QML_ENUM;
        expect_name(self, node);
        container(self, node, QML_HOLDS_VALUES);
    } else if (span_equal(word, SPAN("component"))) {
        node->shape.kind = QML_COMPONENT;
        expect_name(self, node);
        js_expect(&self->js, ':', "expected `:`");
        object(self, node);
    } else {
        return false;
    }
    return true;
}

static void member(parser *self, qml_node *node) {
    js_lexer *lexer = &self->js.lexer;
    span word = js_text(lexer);
    js_expect(&self->js, JS_WORD, "expected a member: a binding, a declaration or an object");
    if ((lexer->kind == JS_WORD || lexer->kind == '*') && declaration(self, node, word))
        return;
    if (self->js.error)
        return;
    span name = dotted_name(self, word.at);
    if (lexer->kind == ':') {
        node->shape.kind = QML_BINDING;
        set_name(self, node, word.at, name);
        advance(self);
        value(self, node);
        return;
    }
    if (JS_IS(lexer, "on")) {
        node->shape.kind = QML_ON;
        advance(self);
        const char *target = lexer->at;
        set_name(self, node, target, expect_dotted_name(self, "expected a property after `on`"));
    } else if (lexer->kind != '{') {
        js_fail(&self->js, word.at, "expected `:` or `{` after this name");
    }
    node->shape.type = name;
    mark_value(node, word.at);
    container(self, node, QML_HOLDS_MEMBERS);
}

static void import(parser *self, qml_node *node) {
    js_lexer *lexer = &self->js.lexer;
    advance(self);
    span path = js_text(lexer);
    bool quoted = js_accept(&self->js, JS_STRING);
    set_name(self, node, path.at,
             quoted ? path : expect_dotted_name(self, "expected a module or a path"));
    mark_value(node, lexer->previous_stop);
    if (lexer->kind == JS_NUMBER && (*lexer->at == '.' || lexer->stop[-1] == '.'))
        js_unexpected(&self->js, "expected a version such as 2 or 2.15");
    js_accept(&self->js, JS_NUMBER);
    if (JS_IS(lexer, "as")) {
        advance(self);
        js_expect(&self->js, JS_WORD, "expected a name after `as`");
    }
}

static void pragma(parser *self, qml_node *node) {
    advance(self);
    expect_name(self, node);
    for (bool more = js_accept(&self->js, ':'); more; more = js_accept(&self->js, ','))
        if (!js_accept(&self->js, JS_STRING))
            js_expect(&self->js, JS_WORD, "expected the pragma's value");
}

static void enum_value(parser *self, qml_node *node) {
    node->shape.kind = QML_ENUM_VALUE;
    expect_name(self, node);
    if (js_accept(&self->js, '=')) {
        mark_value(node, self->js.lexer.at);
        js_accept(&self->js, JS_SIGN);
        js_expect(&self->js, JS_NUMBER, "expected a number");
    }
}

static void annotations(parser *self, qml_node *node) {
    while (js_accept(&self->js, '@')) {
        expect_dotted_name(self, "expected an annotation's name");
        if (self->js.lexer.kind == '{')
            js_skip_group(&self->js);
        else
            js_unexpected(&self->js, "expected `{`");
    }
    node->shape.declared_at = offset_in(node, self->js.lexer.at);
}

static void child(parser *self, qml_node *node, qml_holds holds) {
    js_lexer *lexer = &self->js.lexer;
    if (lexer->kind == '@' && holds != QML_HOLDS_VALUES)
        annotations(self, node);
    if (holds == QML_HOLDS_MEMBERS) {
        member(self, node);
    } else if (holds == QML_HOLDS_VALUES) {
        enum_value(self, node);
    } else if (holds == QML_HOLDS_FILE && (JS_IS(lexer, "import") || JS_IS(lexer, "pragma"))) {
        node->shape.kind = *lexer->at == 'i' ? QML_IMPORT : QML_PRAGMA;
        node->shape.open_ended = true;
        (node->shape.kind == QML_IMPORT ? import : pragma)(self, node);
    } else {
        object(self, node);
    }
}

static bool at_closer(const js_lexer *lexer) {
    return lexer->kind == '}' || lexer->kind == ']' || lexer->kind == JS_END;
}

/* Returns whether the `;` after the node is there. */
static bool semicolon(parser *self, const qml_node *node) {
    js_lexer *lexer = &self->js.lexer;
    if (lexer->kind == ';') {
        if (self->repairs && !node->shape.open_ended)
            note_repair(self, lexer->at, 0);
        return js_accept(&self->js, ';');
    }
    if (!node->shape.open_ended || lexer->after_break || at_closer(lexer))
        return false;
    if (self->repairs && (lexer->kind == JS_WORD || lexer->kind == '@'))
        note_repair(self, lexer->previous_stop, ';');
    else if (lexer->previous_stop[-1] != '}')
        js_unexpected(&self->js, "expected `;` or a line break");
    return false;
}

static bool is_separator(const js_lexer *lexer, const qml_node *parent) {
    return lexer->kind == ';' || (lexer->kind == ',' && qml_has_commas(parent));
}

/* Returns whether the `,` after an item is there. */
static bool comma(parser *self, const qml_node *parent) {
    js_lexer *lexer = &self->js.lexer, next = *lexer;
    while (is_separator(&next, parent))
        js_next(&next);
    bool wanted = !at_closer(&next);
    if (wanted && js_accept(&self->js, ','))
        return true;
    if (wanted && self->repairs)
        note_repair(self, lexer->previous_stop, ',');
    else if (wanted)
        js_unexpected(&self->js, "expected `,`");
    return !self->repairs && js_accept(&self->js, ',');
}

static void append(qml_node *parent, qml_node *node) {
    node->parent = parent;
    node->previous = parent->last;
    *(parent->last ? &parent->last->next : &parent->first) = node;
    parent->last = node;
}

static void children(parser *self, qml_node *parent) {
    js_lexer *lexer = &self->js.lexer;
    while (!at_closer(lexer)) {
        if (self->repairs && is_separator(lexer, parent)) {
            note_repair(self, lexer->at, 0);
            advance(self);
            continue;
        }
        qml_node *node = qml_new_node(self->document, QML_OBJECT);
        if (!node) {
            js_fail(&self->js, lexer->at, self->document->failure);
            return;
        }
        qml_shape *shape = &node->shape;
        append(parent, node);
        shape->lead = span_between(self->consumed, lexer->at);
        shape->head.at = lexer->at;
        node->source_at = (uint32_t)((uintptr_t)lexer->at - (uintptr_t)self->document->source.at);
        child(self, node, (qml_holds)parent->shape.holds);
        if (self->js.error)
            return;
        const char *stop = lexer->previous_stop;
        if (!shape->holds)
            shape->head.size = offset_in(node, stop);
        if (qml_has_commas(parent) ? comma(self, parent) : semicolon(self, node))
            shape->separator_stop = (uint32_t)(lexer->previous_stop - stop);
        self->consumed = rest_of_line(self, lexer->previous_stop);
        shape->trail = span_between(stop, self->consumed);
    }
}

void qml_read_children(parser *self, qml_node *parent) {
    js_lexer *lexer = &self->js.lexer;
    self->consumed = lexer->at;
    advance(self);
    children(self, parent);
    if (lexer->kind != JS_END)
        js_unexpected(&self->js, "this bracket closes nothing that is open");
    parent->shape.tail = span_between(self->consumed, lexer->end);
}
