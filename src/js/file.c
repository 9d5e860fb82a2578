/* What only a whole file of JavaScript has: a script's directives, and a module's imports and
 * exports. */
#include "js/script_parts.h"

static bool accept_word(js_parser *self, span word) {
    bool is_there = self->lexer.kind == JS_WORD && span_equal(js_text(&self->lexer), word);
    return is_there && js_accept(self, JS_WORD);
}

static void declare_name(js_parser *self) {
    if (self->lexer.kind == JS_WORD)
        js_scopes_note(self->scopes, js_text(&self->lexer), JS_VAR, false);
    js_expect(self, JS_WORD, "expected a name");
}

/* After `.import`: a script or a module, and its qualifier. */
static void import_directive(js_parser *self) {
    if (!js_accept(self, JS_STRING)) {
        do
            js_expect(self, JS_WORD, "expected a module, or a script in quotes");
        while (js_accept(self, '.'));
        js_accept(self, JS_NUMBER);
    }
    if (!accept_word(self, SPAN("as")))
        js_unexpected(self, "expected `as` and a qualifier");
    if (self->lexer.kind == JS_WORD && *self->lexer.at >= 'a' && *self->lexer.at <= 'z')
        js_unexpected(self, "a qualifier must start in upper case");
    declare_name(self);
}

/* Returns whether they make the script a library. */
static bool directives(js_parser *self) {
    bool is_library = false;
    while (js_accept(self, '.')) {
        if (accept_word(self, SPAN("import")))
            import_directive(self);
        else if (accept_word(self, SPAN("pragma")) && accept_word(self, SPAN("library")))
            is_library = true;
        else
            js_unexpected(self, "expected `.import` or `.pragma library`");
        js_accept(self, ';');
    }
    return is_library;
}

/* Between the braces of an import or an export. */
static void listed_names(js_parser *self, bool declares) {
    while (!js_at_closer(self)) {
        if (declares && js_kind_after(self) != JS_WORD) {
            declare_name(self);
        } else {
            js_expect(self, JS_WORD, "expected a name");
            bool is_renamed = accept_word(self, SPAN("as"));
            if (is_renamed && declares)
                declare_name(self);
            else if (is_renamed)
                js_expect(self, JS_WORD, "expected a name");
        }
        if (!js_accept(self, ','))
            break;
    }
}

static void imported_names(js_parser *self) {
    listed_names(self, true);
}

static void exported_names(js_parser *self) {
    listed_names(self, false);
}

static void module_path(js_parser *self) {
    if (!accept_word(self, SPAN("from")))
        js_unexpected(self, "expected `from`");
    js_expect(self, JS_STRING, "expected a module's path, in quotes");
}

static void import_statement(js_parser *self) {
    if (js_accept(self, JS_STRING))
        return;
    do {
        if (self->lexer.kind == '{') {
            js_group(self, '{', imported_names);
            continue;
        }
        if (js_accept(self, '*') && !accept_word(self, SPAN("as")))
            js_unexpected(self, "expected `as`");
        declare_name(self);
    } while (js_accept(self, ','));
    module_path(self);
}

static void export_statement(js_parser *self) {
    if (js_accept(self, '*')) {
        if (accept_word(self, SPAN("as")))
            js_expect(self, JS_WORD, "expected a name");
        module_path(self);
    } else if (self->lexer.kind == '{') {
        js_group(self, '{', exported_names);
        if (JS_IS(&self->lexer, "from"))
            module_path(self);
    } else if (accept_word(self, SPAN("default")) && self->lexer.kind == '{') {
        js_assignment(self);
    } else {
        js_statement(self);
    }
}

bool js_file(js_parser *self, bool is_module) {
    bool stands_alone = is_module || directives(self);
    if (self->scopes)
        self->scopes->exits.is_file = true;
    self->blocks++;
    while (!js_at_closer(self)) {
        const char *start = self->lexer.at;
        bool is_import = JS_IS(&self->lexer, "import") && js_kind_after(self) != '(' &&
                         js_kind_after(self) != '.';
        if (!is_module || !(is_import || JS_IS(&self->lexer, "export"))) {
            js_statement(self);
            continue;
        }
        js_mark(self, JS_STARTS_STATEMENT);
        js_next(&self->lexer);
        (is_import ? import_statement : export_statement)(self);
        js_note_extent(self, JS_STATEMENT, start);
    }
    self->blocks--;
    return stands_alone;
}
