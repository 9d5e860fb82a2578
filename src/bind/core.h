/* The Lua module `qmldiff.core`, which is private to the engine. lua/qmldiff/types.lua documents
 * it. */
#ifndef BIND_CORE_H
#define BIND_CORE_H

#include <lua.h>

__attribute__((visibility("default"))) int luaopen_qmldiff_core(lua_State *L);

#endif
