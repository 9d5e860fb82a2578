/* What the parts of the module `qmldiff.core` share. The module is private to the engine.
 *
 * Lua may raise an error at any allocation, so nothing here holds memory of its own across a call
 * into Lua: it belongs to a userdata first. A user's mistake comes back as nil and a message. */
#ifndef BIND_BIND_H
#define BIND_BIND_H

#include <lauxlib.h>
#include <lua.h>

#include "hashtab/table.h"
#include "qml/tree.h"

__attribute__((visibility("default"))) int luaopen_qmldiff_core(lua_State *L);

/* Each adds its functions to the table on top of the stack. */
void bind_blocks(lua_State *L);
void bind_budget(lua_State *L);
void bind_documents(lua_State *L);
void bind_files(lua_State *L);
void bind_hashtabs(lua_State *L);
void bind_nodes(lua_State *L);
void bind_regex(lua_State *L);
void bind_streams(lua_State *L);
void bind_text(lua_State *L);
void bind_writing(lua_State *L);

/* A class has a name and a metatable. The name's address finds the metatable, without hashing. */
void bind_class(lua_State *L, const char *name, const luaL_Reg *methods, lua_CFunction destroy);
/* Pushes a zeroed object. */
void *bind_new(lua_State *L, const char *name, size_t size, int user_values);
void *bind_check(lua_State *L, int index, const char *name);

/* The state's buffer for results, emptied. Nothing in it outlasts an allocation by Lua. */
buffer *bind_scratch(lua_State *L);
/* Pushes an empty buffer that the collector frees, for what must outlast allocations. */
buffer *bind_new_buffer(lua_State *L);
/* These return 1, the number of results. */
int bind_push_buffer(lua_State *L, buffer *text);
int bind_push_span(lua_State *L, span text);
/* Pushes nil if the text's `at` is NULL. */
int bind_push_optional_span(lua_State *L, span text);
/* Pushes nil and the message, and returns 2. Running out of memory is raised instead. */
int bind_fail(lua_State *L, const char *message);

span bind_span(lua_State *L, int index);
/* Its `at` is NULL for nil. */
span bind_optional_span(lua_State *L, int index);
/* An integer from 0 to `most`. */
size_t bind_size(lua_State *L, int index, size_t most);
void bind_push_size(lua_State *L, size_t size);
void bind_set_size(lua_State *L, const char *field, size_t size);

/* Reads a whole file. Returns what went wrong, or NULL. */
const char *bind_read_file(const char *path, bool only_regular, buffer *out);
const char *bind_path(lua_State *L, int index);
/* Pushes true for a status of 0, and otherwise fails with errno's message. */
int bind_system_outcome(lua_State *L, int status);

hashtab *bind_hashtab(lua_State *L, int index);

typedef struct {
    qml_document *document;
    qml_node *node;
} bind_handle;

/* A node that is still in its document. */
bind_handle bind_node(lua_State *L, int index);
/* Pushes the node, or nil, of the document that the node or document at `owner` belongs to. */
void bind_push_node(lua_State *L, int owner, qml_node *node);
qml_document *bind_document(lua_State *L, int index);
/* Pushes nil, the message and, if it has a place, its offset and its ink. */
int bind_qml_error(lua_State *L, const qml_error *error);

#endif
