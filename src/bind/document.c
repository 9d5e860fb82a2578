/* Documents as userdata. User value 1 is the source, and 2 the list of the nodes' handles. */
#include "bind/parts.h"

#include "bind/core.h"
#include "qml/journal.h"
#include "qml/namesakes.h"
#include "qml/parser.h"
#include "text/limits.h"

enum { USUAL_HANDLE_COUNT = 16 };

const char bind_document_class[] = "document";

qml_document *bind_document(lua_State *L, int index) {
    qml_document *document = bind_check(L, index, bind_document_class);
    if (!document->root)
        luaL_error(L, "the document has been closed");
    return document;
}

int bind_qml_error(lua_State *L, const qml_error *error) {
    bind_fail(L, error->message);
    lua_createtable(L, 0, 3);
    lua_insert(L, -2);
    lua_setfield(L, -2, "message");
    if (error->has_place) {
        bind_set_size(L, "offset", error->offset);
        bind_set_size(L, "ink", error->ink);
    }
    return 2;
}

static int close_document(lua_State *L) {
    qml_free(bind_check(L, 1, bind_document_class));
    return 0;
}

qml_document *bind_new_document(lua_State *L) {
    qml_document *document = bind_new(L, bind_document_class, sizeof *document, 2);
    lua_createtable(L, USUAL_HANDLE_COUNT, 0);
    lua_setiuservalue(L, -2, 2);
    return document;
}

static int open_document(lua_State *L, bool check_scripts) {
    span source = bind_span(L, 1);
    qml_document *document = bind_new_document(L);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    qml_error error;
    if (qml_parse(document, source, check_scripts, &error))
        return 1;
    qml_free(document);
    return bind_qml_error(L, &error);
}

int core_push_contents(lua_State *L, span bytes) {
    if (qml_parse_if_plain(bind_new_document(L), bytes))
        return 1;
    return bind_push_span(L, bytes);
}

span core_contents_text(lua_State *L, int index) {
    if (lua_type(L, index) == LUA_TSTRING)
        return bind_span(L, index);
    buffer *out = bind_scratch(L);
    qml_print_file(bind_document(L, index), out);
    if (out->failed)
        bind_fail(L, OUT_OF_MEMORY);
    return buffer_span(out);
}

static int parse(lua_State *L) {
    return open_document(L, false);
}

static int parse_with_scripts(lua_State *L) {
    return open_document(L, true);
}

static int root(lua_State *L) {
    return bind_push_node(L, bind_document(L, 1)->root);
}

static int source(lua_State *L) {
    return bind_push_span(L, bind_document(L, 1)->source);
}

static int mark(lua_State *L) {
    bind_push_size(L, bind_document(L, 1)->mark);
    return 1;
}

static int seek(lua_State *L) {
    qml_document *document = bind_document(L, 1);
    qml_seek(document, bind_size(L, 2, qml_last_mark(document)));
    return 0;
}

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
        bind_push_node(L, change.node);
        lua_setfield(L, -2, "node");
        bind_push_node(L, change.parent);
        lua_setfield(L, -2, "parent");
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

static int push_groups(lua_State *L, buffer *groups) {
    if (groups->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    void **nodes = BUFFER_ITEMS(groups, void *);
    lua_Integer count = 0;
    lua_newtable(L);
    for (size_t at = 0; at < BUFFER_COUNT(groups, void *); at++) {
        lua_newtable(L);
        for (; nodes[at]; at++)
            bind_append_node(L, nodes[at]);
        lua_rawseti(L, -2, ++count);
    }
    buffer_free(groups);
    return 1;
}

static int namesakes_in_objects(lua_State *L) {
    const qml_document *document = bind_document(L, 1);
    qml_node *root = bind_node_of(L, 2, document);
    buffer *groups = bind_new_buffer(L);
    qml_namesakes_in_objects(root ? root : document->root, groups);
    return push_groups(L, groups);
}

static int namesakes_in_file(lua_State *L) {
    buffer *groups = bind_new_buffer(L);
    qml_namesakes_in_file(bind_document(L, 1), groups);
    return push_groups(L, groups);
}

void bind_documents(lua_State *L) {
    static const luaL_Reg methods[] = {{"root", root},
                                       {"source", source},
                                       {"mark", mark},
                                       {"seek", seek},
                                       {"changes", changes},
                                       {"namesakes_in_objects", namesakes_in_objects},
                                       {"namesakes_in_file", namesakes_in_file},
                                       {"close", close_document},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"parse", parse}, {"parse_with_scripts", parse_with_scripts}, {NULL, NULL}};
    bind_class(L, bind_document_class, methods, close_document);
    luaL_setfuncs(L, functions, 0);
}
