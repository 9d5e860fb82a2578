/* What the tools need to know of JavaScript: its tokens, its statements and its names. */
#include "bind/parts.h"

#include "js/characters.h"
#include "js/json.h"
#include "js/script.h"
#include "text/limits.h"

typedef enum { AS_STATEMENTS, AS_SCRIPT, AS_MODULE, AS_VALUE, AS_FUNCTION } script_form;

static const char *const form_names[] = {"statements", "script", "module", "value", NULL};

/* What a caller wants to know. */
typedef enum { NAMES, FAULTS, EXTENTS } question;

/* A userdata owns these, since Lua may raise an error while they are read. */
typedef struct {
    js_scopes scopes;
    js_extents extents;
    buffer remarks;
    bool stands_alone;
} analysis;

static const char analysis_class[] = "analysis";

static int free_analysis(lua_State *L) {
    analysis *self = bind_check(L, 1, analysis_class);
    js_scopes_free(&self->scopes);
    js_extents_free(&self->extents);
    buffer_free(&self->remarks);
    return 0;
}

/* Returns the parser, for its error. */
static js_parser analyse(analysis *self, span code, script_form form, question asked) {
    js_parser parser = {.lexer = js_open(code), .check = true, .scopes = &self->scopes};
    parser.extents = asked == EXTENTS ? &self->extents : NULL;
    parser.remarks = asked == NAMES && form <= AS_MODULE ? &self->remarks : NULL;
    js_next(&parser.lexer);
    if (form == AS_VALUE)
        js_value(&parser);
    else if (form == AS_FUNCTION)
        js_function(&parser);
    else if (form == AS_STATEMENTS)
        js_statements(&parser);
    else
        self->stands_alone = js_file(&parser, form == AS_MODULE);
    if (parser.lexer.kind != JS_END)
        js_unexpected(&parser, "this bracket closes nothing that is open");
    const char *foreign =
        form == AS_SCRIPT || form == AS_MODULE ? js_foreign_character(code) : NULL;
    if (foreign)
        js_fail(&parser, foreign, "this character can only stand in a string or a comment");
    js_scopes_close(&self->scopes, 0, code, true);
    return parser;
}

static int push_failure(lua_State *L, span text, const char *at, const char *message) {
    span before = span_between(text.at, at);
    return bind_qml_error(L, &(qml_error){message, true, before.size, text_ink(before)});
}

static void set_position(lua_State *L, const char *field, span text, const char *at) {
    bind_set_size(L, field, (size_t)(at - text.at) + 1);
}

static void push_word(lua_State *L, span text, span word) {
    lua_createtable(L, 0, 4);
    bind_push_span(L, word);
    lua_setfield(L, -2, "word");
    set_position(L, "at", text, word.at);
}

/* Adds the names that dots join to a use, and what is done with the last. */
static void add_members(lua_State *L, span text, span word) {
    js_lexer lexer = js_open(span_between(span_end(word), span_end(text)));
    lua_Integer count = 0;
    for (js_next(&lexer); lexer.kind == '.' || lexer.kind == JS_OPTIONAL; js_next(&lexer)) {
        js_next(&lexer);
        if (lexer.kind != JS_WORD)
            return;
        push_word(L, text, js_text(&lexer));
        lua_rawseti(L, -2, ++count);
    }
    if (lexer.kind == '(' || lexer.kind == '=')
        bind_set_flag(L, lexer.kind == '(' ? "is_called" : "is_assigned", true);
}

static void push_names(lua_State *L, const js_scopes *scopes, span text) {
    static const char *const roles[] = {"use",       "var",      "let", "const",
                                        "parameter", "function", "case"};
    lua_newtable(L);
    for (size_t i = 0; i < BUFFER_COUNT(&scopes->names, js_name); i++) {
        const js_name *name = &BUFFER_ITEMS(&scopes->names, js_name)[i];
        push_word(L, text, name->word);
        lua_pushstring(L, roles[name->role]);
        lua_setfield(L, -2, "role");
        if (name->is_shorthand)
            bind_set_flag(L, "is_shorthand", true);
        if (name->declaration)
            bind_set_size(L, "declaration", name->declaration);
        if (name->role == JS_USE) {
            add_members(L, text, name->word);
        } else if (name->scope.at) {
            set_position(L, "scope_at", text, name->scope.at);
            set_position(L, "scope_stop", text, span_end(name->scope));
        }
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

static void push_faults(lua_State *L, const js_scopes *scopes, span text) {
    static const char *const kinds[] = {"declared_twice", "case_twice", "stray_jump",
                                        "stray_return", "empty_const"};
    lua_newtable(L);
    for (size_t i = 0; i < BUFFER_COUNT(&scopes->faults, js_fault); i++) {
        const js_fault *fault = &BUFFER_ITEMS(&scopes->faults, js_fault)[i];
        push_word(L, text, fault->word);
        lua_pushstring(L, kinds[fault->kind]);
        lua_setfield(L, -2, "kind");
        if (fault->earlier)
            set_position(L, "earlier", text, fault->earlier);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

static void push_extents(lua_State *L, const buffer *extents, span text) {
    static const char *const kinds[] = {"statement", "body",  "value",        "operand",
                                        "item",      "group", "function_body"};
    lua_createtable(L, (int)BUFFER_COUNT(extents, js_extent), 0);
    for (size_t i = 0; i < BUFFER_COUNT(extents, js_extent); i++) {
        const js_extent *extent = &BUFFER_ITEMS(extents, js_extent)[i];
        lua_createtable(L, 0, 5);
        lua_pushstring(L, kinds[extent->kind]);
        lua_setfield(L, -2, "kind");
        set_position(L, "at", text, extent->text.at);
        set_position(L, "stop", text, span_end(extent->text));
        if (extent->operator_at) {
            set_position(L, "operator_at", text, extent->operator_at);
            bind_set_size(L, "precedence", extent->precedence);
        }
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

static void push_remarks(lua_State *L, const buffer *remarks, span text) {
    lua_newtable(L);
    for (size_t i = 0; i < BUFFER_COUNT(remarks, js_remark); i++) {
        js_remark remark = BUFFER_ITEMS(remarks, js_remark)[i];
        lua_createtable(L, 0, 2);
        lua_pushstring(L, remark.message);
        lua_setfield(L, -2, "message");
        set_position(L, "at", text, remark.at);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

static int answer(lua_State *L, span text, size_t offset, script_form form, question asked) {
    analysis *self = bind_new(L, analysis_class, sizeof *self, 0);
    lua_toclose(L, -1);
    js_parser parser = analyse(self, span_from(text, offset), form, asked);
    if (js_scopes_failed(&self->scopes) || self->extents.found.failed ||
        self->extents.pending.failed || self->remarks.failed)
        return bind_fail(L, OUT_OF_MEMORY);
    if (parser.error)
        return push_failure(L, text, parser.error_at, parser.error);
    if (asked == EXTENTS) {
        push_extents(L, &self->extents.found, text);
    } else if (asked == FAULTS) {
        push_faults(L, &self->scopes, text);
    } else {
        lua_createtable(L, 0, 3);
        push_names(L, &self->scopes, text);
        lua_setfield(L, -2, "names");
        push_remarks(L, &self->remarks, text);
        lua_setfield(L, -2, "remarks");
        bind_set_flag(L, "stands_alone", self->stands_alone);
    }
    return 1;
}

static int answer_for_text(lua_State *L, question asked) {
    script_form form = (script_form)luaL_checkoption(L, 2, "statements", form_names);
    return answer(L, bind_span(L, 1), 0, form, asked);
}

static int read_script(lua_State *L) {
    return answer_for_text(L, NAMES);
}

static int script_faults(lua_State *L) {
    return answer_for_text(L, FAULTS);
}

static int extents(lua_State *L) {
    return answer_for_text(L, EXTENTS);
}

static int json_failure(lua_State *L) {
    span text = bind_span(L, 1);
    json_error error = json_check(text);
    if (!error.message)
        return 0;
    push_failure(L, text, error.at, error.message);
    return 1;
}

static bool has_script(const qml_shape *shape) {
    bool may_have =
        shape->kind == QML_BINDING || shape->kind == QML_PROPERTY || shape->kind == QML_FUNCTION;
    return may_have && shape->has_value && shape->holds == QML_HOLDS_NOTHING;
}

static int answer_for_node(lua_State *L, question asked) {
    qml_shape shape = bind_node(L, 1).node->shape;
    if (!has_script(&shape))
        return 0;
    /* A copy, since a finalizer may close the document at any allocation. */
    bind_push_span(L, shape.head);
    if (shape.kind == QML_FUNCTION)
        return answer(L, bind_span(L, -1), shape.name_stop, AS_FUNCTION, asked);
    return answer(L, bind_span(L, -1), shape.value_at, AS_VALUE, asked);
}

static int node_script(lua_State *L) {
    return answer_for_node(L, NAMES);
}

static int node_script_faults(lua_State *L) {
    return answer_for_node(L, FAULTS);
}

static int node_extents(lua_State *L) {
    return answer_for_node(L, EXTENTS);
}

static const char *kind_name(int kind) {
    switch (kind) {
    case JS_WORD:
        return "word";
    case JS_NUMBER:
        return "number";
    case JS_STRING:
        return "string";
    case JS_REGEX:
        return "regex";
    default:
        return "symbol";
    }
}

static int script_tokens(lua_State *L) {
    span text = bind_span(L, 1);
    lua_Integer count = 0;
    lua_newtable(L);
    for (js_walker walker = js_walk_open(text); js_walk(&walker);) {
        push_word(L, text, js_text(&walker.lexer));
        lua_pushstring(L, kind_name(walker.lexer.kind));
        lua_setfield(L, -2, "kind");
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

void bind_scripts(lua_State *L) {
    static const luaL_Reg methods[] = {{"script", node_script},
                                       {"script_faults", node_script_faults},
                                       {"extents", node_extents},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"read_script", read_script},   {"script_faults", script_faults}, {"extents", extents},
        {"json_failure", json_failure}, {"script_tokens", script_tokens}, {NULL, NULL}};
    bind_class(L, analysis_class, NULL, free_analysis);
    bind_class(L, bind_node_class, methods, NULL);
    luaL_setfuncs(L, functions, 0);
}
