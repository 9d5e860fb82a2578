/* Harvests as userdata. */
#include "bind/parts.h"

#include "disk/harvest.h"
#include "text/limits.h"

static const char harvest_class[] = "harvest";

static int new_harvest(lua_State *L) {
    harvest_open(bind_new(L, harvest_class, sizeof(harvest), 0));
    return 1;
}

static int close_harvest(lua_State *L) {
    harvest_close(bind_check(L, 1, harvest_class));
    return 0;
}

static harvest *check_harvest(lua_State *L) {
    harvest *self = bind_check(L, 1, harvest_class);
    luaL_argcheck(L, self->may_get_more, 1, "the harvest is over");
    return self;
}

static int add(lua_State *L) {
    if (!harvest_add(check_harvest(L), bind_path(L, 2), (uint32_t)bind_size(L, 3, UINT32_MAX)))
        return bind_fail(L, OUT_OF_MEMORY);
    lua_pushboolean(L, true);
    return 1;
}

static int finish(lua_State *L) {
    harvest *self = check_harvest(L);
    hashtab *words = bind_hashtab(L, 2);
    harvest_finish(self, words);
    if (words->failure)
        return bind_hashtab_outcome(L, words);
    lua_newtable(L);
    lua_Integer count = 0;
    for (const harvest_file *file = self->first; file; file = file->next) {
        if (!file->is_scanned) {
            lua_pushstring(L, file->path);
            lua_rawseti(L, -2, ++count);
        }
    }
    return 1;
}

void bind_harvests(lua_State *L) {
    static const luaL_Reg methods[] = {{"add", add}, {"finish", finish}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"new_harvest", new_harvest}, {NULL, NULL}};
    bind_class(L, harvest_class, methods, close_harvest);
    luaL_setfuncs(L, functions, 0);
}
