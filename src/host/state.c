/* The built-in libraries and modules. */
#include "host/state.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdlib.h>
#include <string.h>

#include "bind/core.h"
#include "host/pool.h"

/* What is allocated first is our own code and grammars, which stay. */
enum { KILOBYTES_BEFORE_COLLECTING = 2048 };

int luaopen_lpeg(lua_State *L);

static pool memory;

lua_State *state_new(void) {
    return lua_newstate(pool_allocate, &memory);
}

void state_close(lua_State *L) {
    if (L)
        lua_close(L);
    pool_free(&memory);
}

static int compare_name(const void *name, const void *module) {
    return strcmp(name, ((const embedded_module *)module)->name);
}

static const embedded_module *find_module(const embedded_modules *modules, const char *name) {
    if (!modules)
        return NULL;
    return bsearch(name, modules->sorted, modules->count, sizeof *modules->sorted, compare_name);
}

static int require(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(L, -1, name) != LUA_TNIL)
        return 1;
    const embedded_module *module = find_module(&embedded_engine, name);
    if (!module && !(module = find_module(lua_touserdata(L, lua_upvalueindex(1)), name)))
        return luaL_error(L, "the module %s is not built in", name);
    if (luaL_loadbufferx(L, (const char *)module->bytecode, module->size, name, "b") != LUA_OK)
        return lua_error(L);
    lua_call(L, 0, 1);
    lua_pushvalue(L, -1);
    lua_setfield(L, -4, name);
    return 1;
}

void state_open(lua_State *L, const embedded_modules *more) {
    static const luaL_Reg libraries[] = {{LUA_GNAME, luaopen_base},
                                         {LUA_TABLIBNAME, luaopen_table},
                                         {LUA_STRLIBNAME, luaopen_string},
                                         {LUA_MATHLIBNAME, luaopen_math},
                                         {LUA_UTF8LIBNAME, luaopen_utf8},
                                         {"lpeg", luaopen_lpeg},
                                         {"qmldiff.core", luaopen_qmldiff_core}};
    for (size_t i = 0; i < sizeof libraries / sizeof *libraries; i++) {
        luaL_requiref(L, libraries[i].name, libraries[i].func, true);
        lua_pop(L, 1);
    }
    lua_pushlightuserdata(L, (void *)more);
    lua_pushcclosure(L, require, 1);
    lua_setglobal(L, "require");
    /* A step of negative size is a credit. */
    lua_gc(L, LUA_GCSTEP, -KILOBYTES_BEFORE_COLLECTING);
}

void state_require(lua_State *L, const char *name) {
    lua_getglobal(L, "require");
    lua_pushstring(L, name);
    lua_call(L, 1, 1);
}
