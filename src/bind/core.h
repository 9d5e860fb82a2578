/* The Lua module `qmldiff.core`, which is private to the engine. lua/qmldiff/types.lua documents
 * it. */
#ifndef BIND_CORE_H
#define BIND_CORE_H

#include <lua.h>

#include "text/span.h"

__attribute__((visibility("default"))) int luaopen_qmldiff_core(lua_State *L);

/* Pushes a file's Contents. If that is a document, it borrows the bytes. Returns 1. */
int core_push_contents(lua_State *L, span bytes);
/* The text of the Contents at the index. It lasts until the next call into the module. */
span core_contents_text(lua_State *L, int index);

#endif
