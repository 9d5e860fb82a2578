/* Sets up a Lua state whose modules are all built in, so that it never reads a Lua file. */
#ifndef HOST_STATE_H
#define HOST_STATE_H

#include <lua.h>

/* tools/embed.lua writes lists of these. Each ends with a NULL name. */
typedef struct {
    const char *name;
    const unsigned char *bytecode;
    size_t size;
} embedded_module;

typedef struct {
    const embedded_module *sorted; /* By their names. */
    size_t count;
} embedded_modules;

extern const embedded_modules embedded_engine, embedded_cli;

/* There is one state at a time. NULL when memory runs out. */
lua_State *state_new(void);
void state_close(lua_State *L);

/* Opens the libraries that touch no files, LPeg and the core, and a `require` that knows the
 * engine's modules and any `more`. It must run protected. */
void state_open(lua_State *L, const embedded_modules *more);
/* Pushes the module. */
void state_require(lua_State *L, const char *name);

#endif
