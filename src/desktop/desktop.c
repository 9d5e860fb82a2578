#include "desktop/desktop.h"

int luaopen_qmldiff_desktop(lua_State *L) {
    lua_newtable(L);
    luaL_setfuncs(L, desktop_processes, 0);
    luaL_setfuncs(L, desktop_resources, 0);
    luaL_setfuncs(L, desktop_searches, 0);
    return 1;
}
