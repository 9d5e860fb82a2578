/* Nodes as userdata. A node has one handle, whose user value keeps its document alive. */
#include "bind/bind.h"

#include "qml/edit.h"
#include "qml/index.h"
#include "qml/layout.h"
#include "qml/search.h"
#include "text/limits.h"

static const char node_class[] = "node";

static bool is_attached(const bind_handle *handle) {
    return handle->document->root && qml_within(handle->node, handle->document->root);
}

bind_handle bind_node(lua_State *L, int index) {
    const bind_handle *handle = bind_check(L, index, node_class);
    if (!is_attached(handle))
        luaL_error(L, "this node has been removed from its document");
    return *handle;
}

void bind_push_node(lua_State *L, int owner, qml_node *node) {
    if (!node) {
        lua_pushnil(L);
        return;
    }
    if (lua_getiuservalue(L, owner, 1) != LUA_TUSERDATA) {
        lua_pop(L, 1);
        lua_pushvalue(L, owner);
    }
    lua_getiuservalue(L, -1, 2);
    if (lua_rawgetp(L, -1, node) == LUA_TNIL) {
        lua_pop(L, 1);
        bind_handle *handle = bind_new(L, node_class, sizeof *handle, 1);
        *handle = (bind_handle){lua_touserdata(L, -3), node};
        lua_pushvalue(L, -3);
        lua_setiuservalue(L, -2, 1);
        lua_pushvalue(L, -1);
        lua_rawsetp(L, -3, node);
    }
    lua_replace(L, -3);
    lua_pop(L, 1);
}

/* The node at `index`, which must be of the same document, or NULL for nil. */
static qml_node *relative(lua_State *L, int index, bind_handle self) {
    if (lua_isnoneornil(L, index))
        return NULL;
    bind_handle other = bind_node(L, index);
    luaL_argcheck(L, other.document == self.document, index, "a node of another document");
    return other.node;
}

static int push_relative(lua_State *L, qml_node *node) {
    bind_push_node(L, 1, node);
    return 1;
}

static void push_unless_empty(lua_State *L, span text) {
    if (text.size)
        bind_push_span(L, text);
    else
        lua_pushnil(L);
}

/* node:attached() -> whether it is still in its document */
static int attached(lua_State *L) {
    lua_pushboolean(L, is_attached(bind_check(L, 1, node_class)));
    return 1;
}

/* node:describe() -> kind, name, type, what it holds */
static int describe(lua_State *L) {
    static const char *const kinds[] = {"document", "gap",      "pragma",    "import",  "object",
                                        "binding",  "property", "component", "on",      "function",
                                        "signal",   "enum",     "value",     "required"};
    static const char *const holdings[] = {NULL, "file", "members", "elements", "values"};
    const qml_shape *shape = &bind_node(L, 1).node->shape;
    lua_pushstring(L, kinds[shape->kind]);
    push_unless_empty(L, shape->name);
    push_unless_empty(L, shape->type);
    lua_pushstring(L, holdings[shape->holds]);
    return 4;
}

static int parent(lua_State *L) {
    return push_relative(L, bind_node(L, 1).node->parent);
}

static int first(lua_State *L) {
    return push_relative(L, qml_member_from(bind_node(L, 1).node->first));
}

static int last(lua_State *L) {
    return push_relative(L, qml_member_back_from(bind_node(L, 1).node->last));
}

static int next(lua_State *L) {
    return push_relative(L, qml_member_from(bind_node(L, 1).node->next));
}

static int previous(lua_State *L) {
    return push_relative(L, qml_member_back_from(bind_node(L, 1).node->previous));
}

/* node:contains(other) -> whether `other` is this node or lies below it */
static int contains(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    lua_pushboolean(L, qml_within(relative(L, 2, self), self.node));
    return 1;
}

/* node:search(after, word, member, value, deep, lists) -> the next node; see qml_filter */
static int search(lua_State *L) {
    qml_filter filter = {bind_optional_span(L, 3), bind_optional_span(L, 4),
                         bind_optional_span(L, 5), lua_toboolean(L, 6), lua_toboolean(L, 7)};
    bind_handle self = bind_node(L, 1);
    const qml_node *after = relative(L, 2, self);
    luaL_argcheck(L, !after || qml_within(after->parent, self.node), 2, "not below this node");
    luaL_argcheck(L, filter.member.at || !filter.value.at, 5, "a value needs a member");
    self.document->failure = NULL;
    qml_node *found = qml_search(self.document, self.node, after, &filter);
    return self.document->failure ? bind_fail(L, self.document->failure) : push_relative(L, found);
}

/* node:count(name, value) -> the most such members that its document has, if it has an index */
static int count(lua_State *L) {
    const qml_document *document = bind_node(L, 1).document;
    lua_pushinteger(L, qml_index_value(document, bind_span(L, 2), bind_optional_span(L, 3)).count);
    return document->index != NULL;
}

static int text(lua_State *L) {
    buffer *out = bind_scratch(L);
    qml_print(bind_node(L, 1).node, out);
    return bind_push_buffer(L, out);
}

/* node:value() -> the text of its value, or nothing */
static int value(lua_State *L) {
    qml_node *node = bind_node(L, 1).node;
    if (!node->shape.has_value)
        return 0;
    buffer *out = bind_scratch(L);
    qml_print(node, out);
    if (out->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    return bind_push_span(L, span_from(buffer_span(out), node->shape.value_at));
}

/* node:compact() -> see qml_compact_value */
static int compact(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    span compacted = qml_compact_value(self.document, self.node);
    return self.document->scratch.failed ? bind_fail(L, OUT_OF_MEMORY)
                                         : bind_push_span(L, compacted);
}

/* node:offsets() -> in its text: the value or nil, the name's two ends, the end of annotations */
static int offsets(lua_State *L) {
    const qml_shape *shape = &bind_node(L, 1).node->shape;
    if (shape->has_value)
        bind_push_size(L, shape->value_at);
    else
        lua_pushnil(L);
    bind_push_size(L, shape->name_at);
    bind_push_size(L, shape->name_stop);
    bind_push_size(L, shape->declared_at);
    return 4;
}

/* node:surroundings() -> the layout and comments before it, and those after it on its line */
static int surroundings(lua_State *L) {
    const qml_shape shape = bind_node(L, 1).node->shape;
    bind_push_span(L, shape.lead);
    bind_push_span(L, span_from(shape.trail, shape.separator_stop));
    return 2;
}

/* node:origin() -> the number of the edit that made it, or 0 and its position in the source */
static int origin(lua_State *L) {
    const qml_node *node = bind_node(L, 1).node;
    bind_push_size(L, node->shape.origin);
    bind_push_size(L, (size_t)node->source_at + 1);
    return 2;
}

/* node:origins() -> for it and each node below it: the ink before it in this text, and its origin
 */
static int origins(lua_State *L) {
    qml_walker walker = {.root = bind_node(L, 1).node};
    lua_Integer length = 0;
    span first, second;
    lua_newtable(L);
    for (size_t ink = 0; qml_walk(&walker); ink += text_ink(second)) {
        qml_walker_text(&walker, &first, &second);
        ink += text_ink(first);
        if (!walker.leaving && walker.node->shape.kind != QML_GAP) {
            bind_push_size(L, ink);
            lua_rawseti(L, -2, ++length);
            bind_push_size(L, walker.node->shape.origin);
            lua_rawseti(L, -2, ++length);
        }
    }
    return 1;
}

/* node:position() -> line, column */
static int position(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    text_position where = qml_position(self.document, self.node);
    bind_push_size(L, where.line);
    bind_push_size(L, where.column);
    return 2;
}

static int indentation(lua_State *L) {
    return bind_push_span(L, qml_indentation(bind_node(L, 1).node));
}

/* A text, and after it an origin's number or a list of ink and origin in turn. */
static qml_code check_code(lua_State *L, int index) {
    span code = bind_span(L, index++);
    buffer *runs = bind_scratch(L);
    if (lua_isinteger(L, index)) {
        qml_origin_run run = {0, (uint32_t)lua_tointeger(L, index)};
        BUFFER_PUSH(runs, run);
    }
    for (lua_Integer i = 1; lua_istable(L, index) && i < (lua_Integer)lua_rawlen(L, index);
         i += 2) {
        lua_rawgeti(L, index, i);
        lua_rawgeti(L, index, i + 1);
        qml_origin_run run = {(size_t)lua_tointeger(L, -2), (uint32_t)lua_tointeger(L, -1)};
        BUFFER_PUSH(runs, run);
        lua_pop(L, 2);
    }
    if (runs->failed)
        bind_fail(L, OUT_OF_MEMORY);
    return (qml_code){code, BUFFER_ITEMS(runs, qml_origin_run), BUFFER_COUNT(runs, qml_origin_run)};
}

/* A parent, then an anchor and whether the place is before it. */
static qml_cursor check_cursor(lua_State *L, int index, bind_handle self) {
    qml_cursor cursor = {relative(L, index, self), relative(L, index + 1, self),
                         lua_toboolean(L, index + 2)};
    luaL_argcheck(L, cursor.parent && cursor.parent->shape.holds, index, "it cannot have members");
    luaL_argcheck(L, !cursor.anchor || cursor.anchor->parent == cursor.parent, index + 1,
                  "not a member");
    return cursor;
}

static int push_range(lua_State *L, bool done, qml_range range, const qml_error *error) {
    if (!done)
        return bind_qml_error(L, error);
    lua_pushboolean(L, true);
    bind_push_node(L, 1, range.first);
    bind_push_node(L, 1, range.last);
    return 3;
}

/* parent:insert(anchor, before, code, origins) -> true, first, last */
static int insert(lua_State *L) {
    qml_code code = check_code(L, 4);
    bind_handle self = bind_node(L, 1);
    qml_range range;
    qml_error error;
    bool done = qml_insert(self.document, check_cursor(L, 1, self), code, &range, &error);
    return push_range(L, done, range, &error);
}

/* node:rewrite(code, origins) -> true, first, last */
static int rewrite(lua_State *L) {
    qml_code code = check_code(L, 2);
    bind_handle self = bind_node(L, 1);
    qml_range range;
    qml_error error;
    bool done = qml_rewrite(self.document, self.node, code, &range, &error);
    return push_range(L, done, range, &error);
}

/* node:remove() -> true, nil, what precedes the hole */
static int remove_node(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    luaL_argcheck(L, self.node->parent, 1, "the file itself cannot be removed");
    qml_range range = {0};
    qml_error error;
    bool done = qml_remove(self.document, self.node, &range.last, &error);
    return push_range(L, done, range, &error);
}

/* node:move(parent, anchor, before) -> true */
static int move(lua_State *L) {
    bind_handle self = bind_node(L, 1);
    qml_cursor cursor = check_cursor(L, 2, self);
    if (qml_within(cursor.parent, self.node) || cursor.anchor == self.node)
        return bind_fail(L, "a node cannot move into itself");
    qml_error error;
    return push_range(L, qml_move(self.document, self.node, cursor, &error), (qml_range){0},
                      &error);
}

void bind_nodes(lua_State *L) {
    static const luaL_Reg methods[] = {{"attached", attached},
                                       {"describe", describe},
                                       {"parent", parent},
                                       {"first", first},
                                       {"last", last},
                                       {"next", next},
                                       {"previous", previous},
                                       {"contains", contains},
                                       {"search", search},
                                       {"count", count},
                                       {"text", text},
                                       {"value", value},
                                       {"compact", compact},
                                       {"offsets", offsets},
                                       {"surroundings", surroundings},
                                       {"origin", origin},
                                       {"origins", origins},
                                       {"position", position},
                                       {"indentation", indentation},
                                       {"insert", insert},
                                       {"rewrite", rewrite},
                                       {"remove", remove_node},
                                       {"move", move},
                                       {NULL, NULL}};
    bind_class(L, node_class, methods, NULL);
}
