/* The groundwork of the module `qmldiff.core`: classes, buffers, arguments and results.
 *
 * Lua may raise an error at any allocation, so nothing here holds memory of its own across a call
 * into Lua: it belongs to a userdata first. A user's mistake comes back as nil and a message. */
#ifndef BIND_BIND_H
#define BIND_BIND_H

#include <lauxlib.h>
#include <lua.h>

#include "text/buffer.h"

/* Comes before any other function here is used on a state. */
void bind_prepare(lua_State *L);

/* Adds methods to a class, which it makes if need be. The name's address finds the metatable. */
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
void bind_set_flag(lua_State *L, const char *field, bool flag);
int bind_push_flag(lua_State *L, bool flag);

/* Fields of the table at `index`. A text lasts as long as the table holds it. */
span bind_span_field(lua_State *L, int index, const char *field);
size_t bind_size_field(lua_State *L, int index, const char *field, size_t most);
bool bind_flag_field(lua_State *L, int index, const char *field);

#endif
