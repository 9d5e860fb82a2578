/* A node's methods that find other nodes. */
#include "bind/parts.h"

#include "js/lexer.h"
#include "qml/index.h"
#include "qml/ordinals.h"
#include "qml/search.h"
#include "text/limits.h"

static qml_node *search(lua_State *L, bind_handle self, const qml_node *after,
                        const qml_filter *filter) {
    self.document->failure = NULL;
    qml_node *found = qml_search(self.document, self.node, after, filter);
    if (self.document->failure)
        bind_fail(L, OUT_OF_MEMORY);
    return found;
}

static void read_filter_field(lua_State *L, const char *key, qml_filter *filter) {
    if (strcmp(key, "word") == 0)
        filter->word = bind_span(L, -1);
    else if (strcmp(key, "deep") == 0)
        filter->deep = lua_toboolean(L, -1);
    else if (strcmp(key, "lists") == 0)
        filter->lists = lua_toboolean(L, -1);
    else if (strcmp(key, "member") == 0)
        filter->member = bind_span(L, -1);
    else if (strcmp(key, "value") == 0)
        filter->value = bind_span(L, -1);
    else if (strcmp(key, "part") == 0)
        filter->part = bind_span(L, -1);
    else if (strcmp(key, "ordinal") == 0)
        filter->ordinal = bind_size(L, -1, SIZE_MAX);
}

/* A word alone is a filter too. A table has few of the fields, so it is asked which. */
static qml_filter check_filter(lua_State *L, int index) {
    qml_filter filter = {0};
    if (lua_type(L, index) == LUA_TSTRING)
        return (qml_filter){.word = bind_span(L, index)};
    luaL_checktype(L, index, LUA_TTABLE);
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1))
        read_filter_field(L, bind_span(L, -2).at, &filter);
    luaL_argcheck(L, !filter.part.at || filter.member.at, index, "a part needs a member");
    return filter;
}

static int first_match(lua_State *L) {
    qml_filter filter = check_filter(L, 2);
    return bind_push_node(L, search(L, bind_node(L, 1), NULL, &filter));
}

static int next_match(lua_State *L) {
    qml_filter filter = check_filter(L, 2);
    bind_handle self = bind_node(L, 1);
    const qml_node *after = bind_node_of(L, 3, self.document);
    luaL_argcheck(L, after && qml_within(after->parent, self.node), 3, "not below this node");
    return bind_push_node(L, search(L, self, after, &filter));
}

static int push_matches(lua_State *L, qml_filter filter) {
    bind_handle self = bind_node(L, 1);
    lua_newtable(L);
    for (qml_node *node = NULL; (node = search(L, self, node, &filter));)
        bind_append_node(L, node);
    return 1;
}

static int all_matches(lua_State *L) {
    return push_matches(L, check_filter(L, 2));
}

static int members(lua_State *L) {
    return push_matches(L, (qml_filter){0});
}

static int descendants(lua_State *L) {
    return push_matches(L, (qml_filter){.deep = true, .lists = true});
}

/* The next member with that name. `Behavior on x` has the name `x` only if `lenient` is set. */
static qml_node *next_named(lua_State *L, bind_handle self, qml_node *node, span name,
                            bool lenient) {
    qml_filter filter = {.word = name};
    while ((node = search(L, self, node, &filter)))
        if (span_equal(node->shape.name, name) && (lenient || node->shape.kind != QML_ON))
            break;
    return node;
}

static int member(lua_State *L) {
    return bind_push_node(
        L, next_named(L, bind_node(L, 1), NULL, bind_span(L, 2), lua_toboolean(L, 3)));
}

static int members_named(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    span name = bind_span(L, 2);
    lua_newtable(L);
    for (qml_node *node = NULL; (node = next_named(L, self, node, name, false));)
        bind_append_node(L, node);
    return 1;
}

static bool value_equals(qml_document *document, qml_node *node, span text, buffer *printed) {
    if (node->shape.holds != QML_HOLDS_ELEMENTS)
        return span_equal(qml_compact_value(document, node), text);
    js_compact(qml_value_text(node, printed), buffer_clear(&document->scratch));
    return span_equal(buffer_span(&document->scratch), text);
}

static bool value_contains(qml_document *document, qml_node *node, span text, buffer *printed) {
    return js_contains(qml_value_text(node, printed), text, buffer_clear(&document->scratch));
}

static int any_member(lua_State *L, bool (*test)(qml_document *, qml_node *, span, buffer *)) {
    bind_handle self = bind_node(L, 1);
    span name = bind_span(L, 2), text = bind_span(L, 3);
    bool lenient = lua_toboolean(L, 4), holds = false;
    buffer *printed = bind_scratch(L);
    for (qml_node *node = NULL; !holds && (node = next_named(L, self, node, name, lenient));) {
        holds = node->shape.has_value && test(self.document, node, text, printed);
        if (printed->failed || self.document->scratch.failed)
            return bind_fail(L, OUT_OF_MEMORY);
    }
    return bind_push_flag(L, holds);
}

static int member_equals(lua_State *L) {
    return any_member(L, value_equals);
}

static int member_contains(lua_State *L) {
    return any_member(L, value_contains);
}

static int nth_object(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    self.document->failure = NULL;
    qml_node *found =
        qml_nth_object(self.document, self.node, bind_span(L, 2), bind_size(L, 3, SIZE_MAX));
    return self.document->failure ? bind_fail(L, OUT_OF_MEMORY) : bind_push_node(L, found);
}

static int count_in_document(lua_State *L) {
    const qml_document *document = bind_node(L, 1).document;
    if (document->index)
        lua_pushinteger(L,
                        qml_index_value(document, bind_span(L, 2), bind_optional_span(L, 3)).count);
    else
        lua_pushnil(L);
    return 1;
}

void bind_searches(lua_State *L) {
    static const luaL_Reg methods[] = {{"first_match", first_match},
                                       {"next_match", next_match},
                                       {"all_matches", all_matches},
                                       {"members", members},
                                       {"descendants", descendants},
                                       {"member", member},
                                       {"members_named", members_named},
                                       {"member_equals", member_equals},
                                       {"member_contains", member_contains},
                                       {"nth_object", nth_object},
                                       {"count_in_document", count_in_document},
                                       {NULL, NULL}};
    bind_class(L, bind_node_class, methods, NULL);
}
