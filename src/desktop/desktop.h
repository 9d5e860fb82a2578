/* The Lua module `qmldiff.desktop`: what only the command needs of the system, to read programs and
 * to start them. lua/qmldiff/programs/types.lua documents it. */
#ifndef DESKTOP_DESKTOP_H
#define DESKTOP_DESKTOP_H

#include <lauxlib.h>
#include <lua.h>

#include "text/span.h"

__attribute__((visibility("default"))) int luaopen_qmldiff_desktop(lua_State *L);

extern const luaL_Reg desktop_processes[], desktop_resources[], desktop_searches[];

static inline span desktop_span(lua_State *L, int index) {
    span text;
    text.at = luaL_checklstring(L, index, &text.size);
    return text;
}

/* An offset, which is brought within the bytes. */
static inline size_t desktop_offset(lua_State *L, int index, span bytes) {
    lua_Integer offset = luaL_checkinteger(L, index);
    if (offset < 0)
        return 0;
    return (lua_Unsigned)offset > bytes.size ? bytes.size : (size_t)offset;
}

static inline int desktop_fail(lua_State *L, const char *message) {
    lua_pushnil(L);
    lua_pushstring(L, message);
    return 2;
}

#endif
