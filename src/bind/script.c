/* What the tools need to know of JavaScript: its tokens, its statements and its names. */
#include "bind/parts.h"

#include "js/script.h"
#include "text/limits.h"

typedef enum { AS_VALUE, AS_FUNCTION, AS_STATEMENTS } script_form;

/* A userdata owns these, since Lua may raise an error while they are read. */
typedef struct {
    js_scopes scopes;
    buffer landmarks;
} analysis;

static const char analysis_class[] = "analysis";

static int free_analysis(lua_State *L) {
    analysis *self = bind_check(L, 1, analysis_class);
    js_scopes_free(&self->scopes);
    buffer_free(&self->landmarks);
    return 0;
}

/* False if the code is not well-formed. */
static bool analyse(lua_State *L, analysis *self, span code, script_form form) {
    js_scopes *scopes = &self->scopes;
    scopes->names.size = scopes->faults.size = scopes->pending.size = self->landmarks.size = 0;
    js_parser parser = {
        .lexer = js_open(code), .check = true, .landmarks = &self->landmarks, .scopes = scopes};
    js_next(&parser.lexer);
    if (form == AS_VALUE)
        js_value(&parser);
    else if (form == AS_FUNCTION)
        js_function(&parser);
    else
        js_statements(&parser);
    js_scopes_close(scopes, 0, code, true);
    if (js_scopes_failed(scopes) || self->landmarks.failed)
        luaL_error(L, OUT_OF_MEMORY);
    return !parser.error && parser.lexer.kind == JS_END;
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
    static const char *const kinds[] = {"declared_twice", "case_twice", "stray_jump"};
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

static void push_starts(lua_State *L, const buffer *landmarks, span text) {
    lua_newtable(L);
    for (size_t i = BUFFER_COUNT(landmarks, js_landmark); i-- > 0;) {
        const js_landmark *mark = &BUFFER_ITEMS(landmarks, js_landmark)[i];
        if (mark->roles & JS_STARTS_STATEMENT) {
            lua_pushstring(L, mark->roles & JS_STARTS_BODY ? "body" : "statement");
            lua_rawseti(L, -2, mark->at - text.at + 1);
        }
    }
}

static int push_script(lua_State *L, span text, size_t offset, script_form form) {
    analysis *self = bind_new(L, analysis_class, sizeof *self, 0);
    lua_toclose(L, -1);
    if (!analyse(L, self, span_from(text, offset), form))
        return 0;
    lua_createtable(L, 0, 3);
    push_names(L, &self->scopes, text);
    lua_setfield(L, -2, "names");
    push_faults(L, &self->scopes, text);
    lua_setfield(L, -2, "faults");
    push_starts(L, &self->landmarks, text);
    lua_setfield(L, -2, "starts");
    return 1;
}

static int read_script(lua_State *L) {
    return push_script(L, bind_span(L, 1), 0, AS_STATEMENTS);
}

static bool has_script(const qml_shape *shape) {
    bool may_have =
        shape->kind == QML_BINDING || shape->kind == QML_PROPERTY || shape->kind == QML_FUNCTION;
    return may_have && shape->has_value && shape->holds == QML_HOLDS_NOTHING;
}

static size_t script_offset(const qml_shape *shape) {
    return shape->kind == QML_FUNCTION ? shape->name_stop : shape->value_at;
}

static script_form form_of(const qml_shape *shape) {
    return shape->kind == QML_FUNCTION ? AS_FUNCTION : AS_VALUE;
}

static int node_script(lua_State *L) {
    qml_shape shape = bind_node(L, 1).node->shape;
    if (!has_script(&shape))
        return 0;
    /* A copy, since a finalizer may close the document at any allocation. */
    bind_push_span(L, shape.head);
    return push_script(L, bind_span(L, -1), script_offset(&shape), form_of(&shape));
}

static bool starts_in_upper_case(span text) {
    return text.size && *text.at >= 'A' && *text.at <= 'Z';
}

/* Whether a node has the shape of something that Qt refuses. An edit elsewhere can break an alias.
 */
static bool may_be_refused(const qml_node *node, bool is_new) {
    const qml_shape *shape = &node->shape;
    if (shape->kind == QML_PROPERTY && shape->has_value) {
        span before_name = span_before(shape->head, shape->name_at);
        for (js_walker walker = js_walk_open(before_name); js_walk(&walker);)
            if (span_equal(js_text(&walker.lexer), SPAN("alias")))
                return true;
    }
    if (shape->kind == QML_IMPORT)
        return is_new;
    if (shape->kind == QML_OBJECT)
        return (is_new || node->parent->edited) &&
               span_ends_with(node->parent->shape.type, SPAN("Component"));
    if (shape->kind == QML_BINDING)
        return span_equal(shape->name, SPAN("id")) &&
               starts_in_upper_case(span_from(shape->head, shape->value_at));
    return is_new && starts_in_upper_case(shape->name);
}

/* The nodes below this one that may have a fault. It spares Lua the reading of all the others. */
static int fault_candidates(lua_State *L) {
    qml_node *root = bind_node(L, 1).node;
    span source = bind_node(L, 1).document->source;
    analysis *self = bind_new(L, analysis_class, sizeof *self, 0);
    lua_toclose(L, -1);
    lua_newtable(L);
    for (qml_node *node = root; node; node = qml_following(root, node, true)) {
        const qml_shape *shape = &node->shape;
        /* A member that is rebuilt keeps its origin, but its text is no longer the source's. */
        bool is_new = (uintptr_t)shape->head.at - (uintptr_t)source.at >= source.size;
        /* Every fault of a script lies in a block. */
        bool has_new_block =
            is_new && has_script(shape) && memchr(shape->head.at, '{', shape->head.size);
        bool has_faults =
            has_new_block &&
            analyse(L, self, span_from(shape->head, script_offset(shape)), form_of(shape)) &&
            self->scopes.faults.size;
        if (has_faults || may_be_refused(node, is_new))
            bind_append_node(L, node);
    }
    return 1;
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
    static const luaL_Reg methods[] = {
        {"script", node_script}, {"fault_candidates", fault_candidates}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"read_script", read_script}, {"script_tokens", script_tokens}, {NULL, NULL}};
    bind_class(L, analysis_class, NULL, free_analysis);
    bind_class(L, bind_node_class, methods, NULL);
    luaL_setfuncs(L, functions, 0);
}
