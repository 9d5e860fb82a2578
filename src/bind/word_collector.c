/* Word collectors as userdata. */
#include "bind/parts.h"

#include "disk/word_collector.h"
#include "text/limits.h"

static const char word_collector_class[] = "word_collector";

static int new_word_collector(lua_State *L) {
    word_collector_open(bind_new(L, word_collector_class, sizeof(word_collector), 0));
    return 1;
}

static int close_word_collector(lua_State *L) {
    word_collector_close(bind_check(L, 1, word_collector_class));
    return 0;
}

static word_collector *check_word_collector(lua_State *L) {
    word_collector *self = bind_check(L, 1, word_collector_class);
    luaL_argcheck(L, self->may_get_more, 1, "it has finished");
    return self;
}

static int add(lua_State *L) {
    if (!word_collector_add(check_word_collector(L), bind_path(L, 2),
                            (uint32_t)bind_size(L, 3, UINT32_MAX)))
        return bind_fail(L, OUT_OF_MEMORY);
    lua_pushboolean(L, true);
    return 1;
}

static int finish(lua_State *L) {
    word_collector *self = check_word_collector(L);
    hashtab *words = bind_hashtab(L, 2);
    word_collector_finish(self, words);
    if (words->failure)
        return bind_hashtab_outcome(L, words);
    lua_newtable(L);
    lua_Integer count = 0;
    for (const word_collector_file *file = self->first; file; file = file->next) {
        if (!file->is_scanned) {
            lua_pushinteger(L, file->turn);
            lua_rawseti(L, -2, ++count);
        }
    }
    return 1;
}

void bind_word_collectors(lua_State *L) {
    static const luaL_Reg methods[] = {{"add", add}, {"finish", finish}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"new_word_collector", new_word_collector}, {NULL, NULL}};
    bind_class(L, word_collector_class, methods, close_word_collector);
    luaL_setfuncs(L, functions, 0);
}
