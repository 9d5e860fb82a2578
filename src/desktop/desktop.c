#include "desktop/desktop.h"

/* Where `make install` puts the libraries, as seen from the folder of the command. */
#ifndef QMLDIFF_LIB_FROM_BIN
#define QMLDIFF_LIB_FROM_BIN "../lib"
#endif

int luaopen_qmldiff_desktop(lua_State *L) {
    lua_newtable(L);
    luaL_setfuncs(L, desktop_processes, 0);
    luaL_setfuncs(L, desktop_resources, 0);
    luaL_setfuncs(L, desktop_searches, 0);
    lua_pushliteral(L, QMLDIFF_LIB_FROM_BIN);
    lua_setfield(L, -2, "LIB_FROM_BIN");
    return 1;
}
