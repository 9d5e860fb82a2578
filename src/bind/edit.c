/* A document's methods that edit it. */
#include "bind/parts.h"

#include "qml/edit.h"
#include "text/limits.h"

const buffer *bind_runs(lua_State *L, int index) {
    buffer *runs = bind_scratch(L);
    if (lua_isinteger(L, index))
        qml_add_run(runs, (qml_origin_run){0, (uint32_t)lua_tointeger(L, index), 0});
    for (lua_Integer i = 1; lua_istable(L, index) && i < (lua_Integer)lua_rawlen(L, index);
         i += 3) {
        for (int field = 0; field < 3; field++)
            lua_rawgeti(L, index, i + field);
        qml_add_run(runs,
                    (qml_origin_run){(uint32_t)lua_tointeger(L, -3), (uint32_t)lua_tointeger(L, -2),
                                     (uint32_t)lua_tointeger(L, -1)});
        lua_pop(L, 3);
    }
    if (runs->failed)
        bind_fail(L, OUT_OF_MEMORY);
    return runs;
}

int bind_push_runs(lua_State *L, buffer *runs) {
    if (runs->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    lua_Integer length = 0;
    lua_createtable(L, 3 * (int)BUFFER_COUNT(runs, qml_origin_run), 0);
    for (size_t i = 0; i < BUFFER_COUNT(runs, qml_origin_run); i++) {
        qml_origin_run run = BUFFER_ITEMS(runs, qml_origin_run)[i];
        const uint32_t fields[] = {run.ink, run.origin, run.from};
        for (int field = 0; field < 3; field++) {
            lua_pushinteger(L, fields[field]);
            lua_rawseti(L, -2, ++length);
        }
    }
    buffer_free(runs);
    return 1;
}

/* A text, its Runs or the one origin of all of it, and perhaps the origin of the new nodes. */
static qml_code check_code(lua_State *L, int index) {
    span text = bind_span(L, index);
    uint32_t origin = (uint32_t)luaL_optinteger(L, index + 2, 0);
    const buffer *runs = bind_runs(L, index + 1);
    return (qml_code){text, BUFFER_ITEMS(runs, qml_origin_run), BUFFER_COUNT(runs, qml_origin_run),
                      origin};
}

static qml_node *node_field(lua_State *L, int index, const char *field,
                            const qml_document *document) {
    lua_getfield(L, index, field);
    qml_node *node = bind_node_of(L, lua_gettop(L), document);
    lua_pop(L, 1);
    return node;
}

static qml_cursor check_cursor(lua_State *L, int index, const qml_document *document) {
    qml_cursor cursor = {node_field(L, index, "parent", document),
                         node_field(L, index, "anchor", document),
                         bind_flag_field(L, index, "before")};
    luaL_argcheck(L, cursor.parent && cursor.parent->shape.holds, index, "it cannot have members");
    luaL_argcheck(L, !cursor.anchor || cursor.anchor->parent == cursor.parent, index,
                  "not a member");
    return cursor;
}

static qml_node *check_node(lua_State *L, int index, const qml_document *document) {
    bind_handle handle = bind_node(L, index);
    luaL_argcheck(L, handle.document == document, index, "a node of another document");
    return handle.node;
}

static int push_range(lua_State *L, qml_range range) {
    lua_createtable(L, 0, 2);
    bind_push_node(L, range.first);
    lua_setfield(L, -2, "first");
    bind_push_node(L, range.last);
    lua_setfield(L, -2, "last");
    return 1;
}

/* Adds what Qt lacks in the new code to the Range on top of the stack. */
static int add_remarks(lua_State *L, const qml_document *document) {
    if (!document->remarks.size)
        return 1;
    lua_newtable(L);
    for (size_t i = 0; i < BUFFER_COUNT(&document->remarks, qml_error); i++) {
        qml_error remark = BUFFER_ITEMS(&document->remarks, qml_error)[i];
        bind_qml_error(L, &remark);
        lua_rawseti(L, -3, (lua_Integer)i + 1);
        lua_pop(L, 1);
    }
    lua_setfield(L, -2, "remarks");
    return 1;
}

static int insert(lua_State *L) {
    qml_document *document = bind_document(L, 1);
    qml_cursor cursor = check_cursor(L, 2, document);
    qml_range range;
    qml_error error;
    if (!qml_insert(document, cursor, check_code(L, 3), &range, &error))
        return bind_qml_error(L, &error);
    push_range(L, range);
    return add_remarks(L, document);
}

static int rewrite(lua_State *L) {
    qml_document *document = bind_document(L, 1);
    qml_node *node = check_node(L, 2, document);
    qml_range range;
    qml_error error;
    if (!qml_rewrite(document, node, check_code(L, 3), &range, &error))
        return bind_qml_error(L, &error);
    push_range(L, range);
    return add_remarks(L, document);
}

static int remove_node(lua_State *L) {
    qml_document *document = bind_document(L, 1);
    qml_node *node = check_node(L, 2, document);
    luaL_argcheck(L, node->parent, 2, "the file itself cannot be removed");
    qml_range range = {0};
    qml_error error;
    if (!qml_remove(document, node, &range.last, &error))
        return bind_qml_error(L, &error);
    return push_range(L, range);
}

static int move(lua_State *L) {
    qml_document *document = bind_document(L, 1);
    qml_node *node = check_node(L, 2, document);
    qml_cursor cursor = check_cursor(L, 3, document);
    qml_error error = {.message = "a node cannot move into itself"};
    if (qml_within(cursor.parent, node) || cursor.anchor == node ||
        !qml_move(document, node, cursor, &error))
        return bind_qml_error(L, &error);
    return push_range(L, (qml_range){node, node});
}

void bind_edits(lua_State *L) {
    static const luaL_Reg methods[] = {{"insert", insert},
                                       {"rewrite", rewrite},
                                       {"remove", remove_node},
                                       {"move", move},
                                       {NULL, NULL}};
    bind_class(L, bind_document_class, methods, NULL);
}
