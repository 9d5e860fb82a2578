/* Goes before each of LPeg's sources, to change what LPeg has no option for. */
#ifndef HOST_LPEG_SETTINGS_H
#define HOST_LPEG_SETTINGS_H

#include <lauxlib.h>

#include "lptypes.h"

/* A selector of three steps has more than LPeg's 32 captures, and each match then made garbage. */
#undef INITCAPSIZE
#define INITCAPSIZE 256

/* LPeg asks for its metatable by name several times in each operation on patterns. Asking by
 * address saves the one-file workload 4% of its instructions. */
static const void *pattern_metatable; /* Only one Lua state is open at a time. */

static inline int new_pattern_metatable(lua_State *L) {
    luaL_newmetatable(L, PATTERN_T);
    pattern_metatable = lua_topointer(L, -1);
    lua_pushvalue(L, -1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &pattern_metatable);
    return 1;
}

static inline void *check_pattern(lua_State *L, int index) {
    if (lua_getmetatable(L, index)) {
        const void *metatable = lua_topointer(L, -1);
        lua_pop(L, 1);
        if (metatable == pattern_metatable)
            return lua_touserdata(L, index);
    }
    return luaL_checkudata(L, index, PATTERN_T);
}

#undef luaL_getmetatable
#define luaL_getmetatable(L, name) lua_rawgetp(L, LUA_REGISTRYINDEX, &pattern_metatable)
#define luaL_newmetatable(L, name) new_pattern_metatable(L)
#define luaL_checkudata(L, index, name) check_pattern(L, index)

#endif
