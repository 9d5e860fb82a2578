/* Hands libFuzzer's input to the function of targets.lua that QMLDIFF_FUZZ_TARGET names. */
#include <lauxlib.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "desktop/desktop.h"
#include "host/state.h"

extern const embedded_modules embedded_fuzz;
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A counter for each line of Lua, so that the fuzzer sees the engine and not only its interpreter.
 */
static uint8_t line_counters[1 << 16] __attribute__((section("__libfuzzer_extra_counters")));

static void count_line(lua_State *L, lua_Debug *event) {
    lua_getinfo(L, "S", event);
    size_t line =
        ((size_t)event->linedefined * 31 + event->srclen) * 509 + (size_t)event->currentline;
    line_counters[line % sizeof line_counters]++;
}

static int open_target(lua_State *L) {
    const char *name = getenv("QMLDIFF_FUZZ_TARGET");
    state_open(L, &embedded_fuzz);
    luaL_requiref(L, "qmldiff.desktop", luaopen_qmldiff_desktop, false);
    state_require(L, "targets");
    if (lua_getfield(L, -1, name ? name : "") != LUA_TFUNCTION)
        return luaL_error(L, "QMLDIFF_FUZZ_TARGET names no target");
    return 1;
}

static void call(lua_State *L, int arguments, int results) {
    if (lua_pcall(L, arguments, results, 0) != LUA_OK) {
        (void)fprintf(stderr, "%s\n", luaL_tolstring(L, -1, NULL));
        abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static lua_State *L;
    if (!L) {
        L = state_new();
        lua_pushcfunction(L, open_target);
        call(L, 0, 1);
    }
    /* Setting it anew also resets Lua's count of instructions, which would overflow in a long run.
     */
    lua_sethook(L, count_line, LUA_MASKLINE, 0);
    lua_pushvalue(L, 1);
    lua_pushlstring(L, (const char *)data, size);
    call(L, 1, 0);
    return 0;
}
