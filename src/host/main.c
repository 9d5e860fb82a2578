/* The qmldiff command: one protected call into qmldiff.cli. */
#include <lauxlib.h>
#include <lualib.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "desktop/desktop.h"
#include "host/state.h"

#if defined(__GLIBC__) && !defined(QMLDIFF_PLAIN_MALLOC)
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { RESERVED_HEAP = 320 << 20, HUGE_PAGE = 2 << 20, USUAL_TOP_PAD = 128 << 10 };

static void *volatile unused_heap;

/* Page faults are a third of a short run. The process is ours, so glibc can be told to keep a
 * stretch of heap, with huge pages, for both threads. It costs address space, and no memory until
 * it is used. */
static void reserve_heap(void) {
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVED_HEAP);
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_TOP_PAD, RESERVED_HEAP + HUGE_PAGE);
    char *volatile block = malloc(1);
    mallopt(M_TOP_PAD, USUAL_TOP_PAD);
    if (block) {
        size_t to_boundary = HUGE_PAGE - (uintptr_t)block % HUGE_PAGE;
        (void)madvise(block + to_boundary, RESERVED_HEAP, MADV_HUGEPAGE);
        /* What lies before the first huge page stays taken, so that even a short run gets one. */
        unused_heap = realloc(block, to_boundary);
    }
}
#else
static void reserve_heap(void) {
}
#endif

/* The rest of Lua's standard library, which only `qmldiff script` needs. It replaces `require`. */
static int open_other_libraries(lua_State *L) {
    luaL_requiref(L, LUA_COLIBNAME, luaopen_coroutine, 1);
    luaL_requiref(L, LUA_DBLIBNAME, luaopen_debug, 1);
    luaL_requiref(L, LUA_LOADLIBNAME, luaopen_package, 1);
    return 0;
}

static int run(lua_State *L) {
    char **arguments = lua_touserdata(L, 1);
    state_open(L, &embedded_cli);
    luaL_requiref(L, LUA_IOLIBNAME, luaopen_io, 1);
    luaL_requiref(L, LUA_OSLIBNAME, luaopen_os, 1);
    luaL_requiref(L, "qmldiff.desktop", luaopen_qmldiff_desktop, false);
    lua_pushcfunction(L, open_other_libraries);
    lua_setfield(L, -2, "open_other_libraries");
    state_require(L, "qmldiff.cli");
    lua_getfield(L, -1, "main");
    lua_newtable(L);
    for (lua_Integer i = 1; arguments[0] && arguments[i]; i++) {
        lua_pushstring(L, arguments[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 1, 1);
    return 1;
}

/* Never closed, since the system takes the memory back faster. Leak checkers find it here. */
static lua_State *volatile state;

int main(int count, char **arguments) {
    /* Past a file size limit, a write should fail and be cleaned up, not end the process. */
    (void)signal(SIGXFSZ, SIG_IGN);
    /* `run` needs little memory, and the program would wait while a huge page is cleared. */
    if (count < 2 || strcmp(arguments[1], "run") != 0)
        reserve_heap();
    lua_State *L = state = state_new();
    if (L) {
        lua_pushcfunction(L, run);
        lua_pushlightuserdata(L, (void *)arguments);
        if (lua_pcall(L, 1, 1, 0) == LUA_OK)
            return (int)lua_tointeger(L, -1);
    }
    const char *message = L ? lua_tostring(L, -1) : NULL;
    (void)fprintf(stderr, "qmldiff: error: %s\n", message ? message : "not enough memory");
    return 1;
}
