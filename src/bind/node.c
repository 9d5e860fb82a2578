/* Nodes as userdata, and their accessors. A node has one handle, whose user value keeps its
 * document alive. */
#include "bind/parts.h"

#include "js/lexer.h"
#include "qml/index.h"
#include "qml/layout.h"
#include "qml/origins.h"
#include "text/limits.h"

const char bind_node_class[] = "node";

static bool is_in_document(const bind_handle *handle) {
    return handle->document->root && qml_within(handle->node, handle->document->root);
}

bind_handle bind_node(lua_State *L, int index) {
    const bind_handle *handle = bind_check(L, index, bind_node_class);
    if (!is_in_document(handle))
        luaL_error(L, "this node has been removed from its document");
    return *handle;
}

qml_node *bind_node_of(lua_State *L, int index, const qml_document *document) {
    if (lua_isnoneornil(L, index))
        return NULL;
    bind_handle handle = bind_node(L, index);
    luaL_argcheck(L, handle.document == document, index, "a node of another document");
    return handle.node;
}

/* Lua may run a program's finalizer at any allocation, and that may close the document. */
static void expect_open(lua_State *L, const qml_document *document) {
    if (!document->root)
        luaL_error(L, "the document has been closed");
}

/* The document and its list of handles are on top of the stack. */
static void add_handle(lua_State *L, qml_document *document, qml_node *node) {
    bind_handle *handle = bind_new(L, bind_node_class, sizeof *handle, 1);
    *handle = (bind_handle){document, node};
    lua_pushvalue(L, -3);
    lua_setiuservalue(L, -2, 1);
    lua_rawseti(L, -2, ++document->handle_count);
    expect_open(L, document);
    if (!node->handle)
        node->handle = document->handle_count;
}

int bind_push_node(lua_State *L, qml_node *node) {
    if (!node) {
        lua_pushnil(L);
        return 1;
    }
    if (lua_getiuservalue(L, 1, 1) != LUA_TUSERDATA)
        lua_copy(L, 1, -1);
    qml_document *document = lua_touserdata(L, -1);
    expect_open(L, document);
    lua_getiuservalue(L, -1, 2);
    if (!node->handle)
        add_handle(L, document, node);
    lua_rawgeti(L, -1, node->handle);
    lua_copy(L, -1, -3);
    lua_pop(L, 2);
    return 1;
}

void bind_append_node(lua_State *L, qml_node *node) {
    bind_push_node(L, node);
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
}

static qml_node *this_node(lua_State *L) {
    return bind_node(L, 1).node;
}

static int push_unless_empty(lua_State *L, span text) {
    return bind_push_optional_span(L, text.size ? text : (span){0});
}

static int push_size(lua_State *L, size_t size) {
    bind_push_size(L, size);
    return 1;
}

static int is_attached(lua_State *L) {
    return bind_push_flag(L, is_in_document(bind_check(L, 1, bind_node_class)));
}

static int is_group(lua_State *L) {
    return bind_push_flag(L, qml_is_group(this_node(L)));
}

static int kind(lua_State *L) {
    static const char *const kinds[] = {"document", "gap",      "pragma",    "import",  "object",
                                        "binding",  "property", "component", "on",      "function",
                                        "signal",   "enum",     "value",     "required"};
    lua_pushstring(L, kinds[this_node(L)->shape.kind]);
    return 1;
}

static int name(lua_State *L) {
    return push_unless_empty(L, this_node(L)->shape.name);
}

static int type(lua_State *L) {
    return push_unless_empty(L, this_node(L)->shape.type);
}

static int holds(lua_State *L) {
    static const char *const holdings[] = {NULL, "file", "members", "elements", "values"};
    lua_pushstring(L, holdings[this_node(L)->shape.holds]);
    return 1;
}

static int parent(lua_State *L) {
    return bind_push_node(L, this_node(L)->parent);
}

static int owner(lua_State *L) {
    return bind_push_node(L, qml_owner(this_node(L)));
}

static int list_name(lua_State *L) {
    const qml_node *above = this_node(L)->parent;
    return push_unless_empty(
        L, above && above->shape.holds == QML_HOLDS_ELEMENTS ? above->shape.name : SPAN(""));
}

static int first(lua_State *L) {
    return bind_push_node(L, qml_member_from(this_node(L)->first));
}

static int last(lua_State *L) {
    return bind_push_node(L, qml_member_back_from(this_node(L)->last));
}

static int next(lua_State *L) {
    return bind_push_node(L, qml_member_from(this_node(L)->next));
}

static int previous(lua_State *L) {
    return bind_push_node(L, qml_member_back_from(this_node(L)->previous));
}

static int contains(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    return bind_push_flag(L, qml_within(bind_node_of(L, 2, self.document), self.node));
}

static int text(lua_State *L) {
    buffer *out = bind_scratch(L);
    qml_print(this_node(L), out);
    return bind_push_buffer(L, out);
}

static int tokens(lua_State *L) {
    buffer *out = bind_scratch(L);
    for (qml_walker walker = {.root = this_node(L)}; qml_walk(&walker);) {
        const qml_shape *shape = &walker.node->shape;
        if (shape->kind != QML_DOCUMENT)
            js_canonical(walker.leaving ? shape->tail : shape->head, out);
        if (walker.leaving && shape->kind != QML_GAP)
            buffer_add(out, SPAN("\1"));
    }
    return bind_push_buffer(L, out);
}

static int has_value(lua_State *L) {
    return bind_push_flag(L, this_node(L)->shape.has_value);
}

static int value(lua_State *L) {
    qml_node *node = this_node(L);
    if (!node->shape.has_value)
        return bind_push_optional_span(L, (span){0});
    buffer *out = bind_scratch(L);
    qml_print(node, out);
    if (out->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    return bind_push_span(L, span_from(buffer_span(out), node->shape.value_at));
}

static int compact_value(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    span compacted = qml_compact_value(self.document, self.node);
    if (self.document->scratch.failed)
        return bind_fail(L, OUT_OF_MEMORY);
    return bind_push_span(L, compacted);
}

static int value_offset(lua_State *L) {
    const qml_shape *shape = &this_node(L)->shape;
    return push_size(L, shape->has_value ? shape->value_at : shape->head.size);
}

static int name_range(lua_State *L) {
    const qml_shape *shape = &this_node(L)->shape;
    bind_push_size(L, shape->name_at);
    bind_push_size(L, shape->name_stop);
    return 2;
}

static int annotations_size(lua_State *L) {
    return push_size(L, this_node(L)->shape.declared_at);
}

static int lead(lua_State *L) {
    const qml_node *node = this_node(L), *first = node;
    while (first->previous && first->previous->shape.kind == QML_GAP)
        first = first->previous;
    buffer *out = bind_scratch(L);
    for (; first != node->next; first = first->next)
        buffer_add(out, first->shape.lead);
    return bind_push_buffer(L, out);
}

static int trail(lua_State *L) {
    const qml_shape *shape = &this_node(L)->shape;
    return bind_push_span(L, span_from(shape->trail, shape->separator_stop));
}

static int indentation(lua_State *L) {
    return bind_push_span(L, qml_indentation(this_node(L)));
}

static int origin(lua_State *L) {
    return push_size(L, this_node(L)->shape.origin);
}

static int origins(lua_State *L) {
    buffer *runs = bind_new_buffer(L);
    qml_read_origins(this_node(L), 0, runs);
    return bind_push_runs(L, runs);
}

/* Such as `width: parent.width / 2`. Most members are of this kind. */
static bool is_plain_binding(const qml_shape *shape) {
    if (shape->kind != QML_BINDING || shape->holds != QML_HOLDS_NOTHING)
        return false;
    span value = span_from(shape->head, shape->value_at);
    bool may_be_statement = span_starts_with(shape->name, SPAN("on")) ||
                            memchr(value.at, '{', value.size) || memchr(value.at, '(', value.size);
    return !may_be_statement && !span_equal(shape->name, SPAN("id"));
}

static int changed(lua_State *L) {
    qml_node *root = this_node(L);
    lua_newtable(L);
    for (qml_node *node = root; node;
         node = qml_following(root, node, node->edited || node->shape.writing))
        if ((node->edited || node->shape.writing) && node->shape.kind != QML_GAP &&
            !is_plain_binding(&node->shape))
            bind_append_node(L, node);
    return 1;
}

static int aliases(lua_State *L) {
    qml_node *root = this_node(L);
    lua_newtable(L);
    for (qml_node *node = root; node; node = qml_following(root, node, true))
        if (node->shape.modifiers & QML_ALIAS)
            bind_append_node(L, node);
    return 1;
}

static int head(lua_State *L) {
    static const char *const flags[] = {"is_default", "is_readonly", "is_required", "is_final",
                                        "is_virtual", "is_override", "is_alias"};
    lua_newtable(L);
    qml_shape shape = this_node(L)->shape;
    if (shape.kind != QML_PROPERTY)
        return 1;
    buffer *type = bind_scratch(L);
    js_compact(span_from(span_before(shape.head, shape.name_at), shape.type_at), type);
    bind_push_buffer(L, type);
    lua_setfield(L, -2, "type");
    bind_set_size(L, "type_offset", shape.type_at);
    for (size_t bit = 0; bit < sizeof flags / sizeof *flags; bit++)
        if (shape.modifiers >> bit & 1U)
            bind_set_flag(L, flags[bit], true);
    return 1;
}

static int source_position(lua_State *L) {
    return push_size(L, (size_t)this_node(L)->source_at + 1);
}

static int line(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    return push_size(L, qml_position(self.document, self.node).line);
}

static int column(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    return push_size(L, qml_position(self.document, self.node).column);
}

void bind_nodes(lua_State *L) {
    static const luaL_Reg methods[] = {{"is_attached", is_attached},
                                       {"kind", kind},
                                       {"tokens", tokens},
                                       {"is_group", is_group},
                                       {"name", name},
                                       {"type", type},
                                       {"holds", holds},
                                       {"parent", parent},
                                       {"owner", owner},
                                       {"list_name", list_name},
                                       {"first", first},
                                       {"last", last},
                                       {"next", next},
                                       {"previous", previous},
                                       {"contains", contains},
                                       {"text", text},
                                       {"has_value", has_value},
                                       {"value", value},
                                       {"compact_value", compact_value},
                                       {"value_offset", value_offset},
                                       {"name_range", name_range},
                                       {"annotations_size", annotations_size},
                                       {"lead", lead},
                                       {"trail", trail},
                                       {"indentation", indentation},
                                       {"origin", origin},
                                       {"origins", origins},
                                       {"head", head},
                                       {"changed", changed},
                                       {"aliases", aliases},
                                       {"source_position", source_position},
                                       {"line", line},
                                       {"column", column},
                                       {NULL, NULL}};
    bind_class(L, bind_node_class, methods, NULL);
}
