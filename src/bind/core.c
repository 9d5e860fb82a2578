/* Puts the module together from its parts. */
#include "bind/core.h"

#include "bind/parts.h"

enum { ROOM_FOR_FUNCTIONS = 64 };

int luaopen_qmldiff_core(lua_State *L) {
    bind_prepare(L);
    lua_createtable(L, 0, ROOM_FOR_FUNCTIONS);
    bind_blocks(L);
    bind_budget(L);
    bind_documents(L);
    bind_edits(L);
    bind_files(L);
    bind_word_collectors(L);
    bind_hashtabs(L);
    bind_interrupts(L);
    bind_nodes(L);
    bind_patterns(L);
    bind_regex(L);
    bind_scripts(L);
    bind_searches(L);
    bind_streams(L);
    bind_text(L);
    bind_writing(L);
    return 1;
}
