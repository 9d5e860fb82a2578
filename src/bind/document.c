/* Documents as userdata. User value 1 is the source, and 2 the table of the nodes' handles. */
#include "bind/bind.h"

#include "qml/journal.h"
#include "qml/parser.h"
#include "qml/search.h"
#include "text/limits.h"

static const char document_class[] = "document";

qml_document *bind_document(lua_State *L, int index) {
    qml_document *document = bind_check(L, index, document_class);
    if (!document->root)
        luaL_error(L, "the document has been closed");
    return document;
}

int bind_qml_error(lua_State *L, const qml_error *error) {
    bind_fail(L, error->message);
    if (!error->has_place)
        return 2;
    bind_push_size(L, error->offset);
    bind_push_size(L, error->ink);
    return 4;
}

static int close_document(lua_State *L) {
    qml_free(bind_check(L, 1, document_class));
    return 0;
}

/* parse(source, check) -> document */
static int parse(lua_State *L) {
    span source = bind_span(L, 1);
    bool check = lua_toboolean(L, 2);
    qml_document *document = bind_new(L, document_class, sizeof *document, 2);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    lua_createtable(L, 0, 8);
    lua_setiuservalue(L, -2, 2);
    qml_error error;
    if (qml_parse(document, source, check, &error))
        return 1;
    qml_free(document);
    return bind_qml_error(L, &error);
}

/* document:root() -> the node that holds the imports and the root object */
static int root(lua_State *L) {
    bind_push_node(L, 1, bind_document(L, 1)->root);
    return 1;
}

/* document:mark() -> a number for its present state */
static int mark(lua_State *L) {
    bind_push_size(L, bind_document(L, 1)->mark);
    return 1;
}

/* document:seek(mark) */
static int seek(lua_State *L) {
    qml_document *document = bind_document(L, 1);
    qml_seek(document, bind_size(L, 2, qml_last_mark(document)));
    return 0;
}

/* document:changes(earlier, later) -> { kind, node, parent } for each change between, latest first
 */
static int changes(lua_State *L) {
    static const char *const kinds[] = {"insert", "remove", "change"};
    qml_document *document = bind_document(L, 1);
    size_t earlier = bind_size(L, 2, qml_last_mark(document));
    size_t at = bind_size(L, 3, qml_last_mark(document));
    lua_newtable(L);
    for (lua_Integer count = 0; at > earlier;) {
        qml_change change = *qml_change_at(bind_document(L, 1), at);
        at = change.previous;
        if (change.only_layout)
            continue;
        lua_createtable(L, 0, 3);
        lua_pushstring(L, kinds[change.kind]);
        lua_setfield(L, -2, "kind");
        bind_push_node(L, 1, change.node);
        lua_setfield(L, -2, "node");
        bind_push_node(L, 1, change.parent);
        lua_setfield(L, -2, "parent");
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

/* document:namesakes() -> lists of siblings with one name, lists of `id` bindings with one value */
static int namesakes(lua_State *L) {
    buffer *groups = bind_new_buffer(L);
    qml_namesakes(bind_document(L, 1), groups);
    if (groups->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    void **nodes = BUFFER_ITEMS(groups, void *);
    size_t count = BUFFER_COUNT(groups, void *), at = 0;
    for (int result = 0; result < 2; result++, at++) {
        lua_newtable(L);
        for (lua_Integer group = 1; at < count && nodes[at]; at++) {
            lua_newtable(L);
            for (lua_Integer item = 1; nodes[at]; at++) {
                bind_push_node(L, 1, nodes[at]);
                lua_rawseti(L, -2, item++);
            }
            lua_rawseti(L, -2, group++);
        }
    }
    buffer_free(groups);
    return 2;
}

void bind_documents(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"root", root},       {"mark", mark},           {"seek", seek},
        {"changes", changes}, {"namesakes", namesakes}, {"close", close_document},
        {NULL, NULL}};
    bind_class(L, document_class, methods, close_document);
    lua_pushcfunction(L, parse);
    lua_setfield(L, -2, "parse");
}
