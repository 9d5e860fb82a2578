/* Calls into the persistent Lua state. */
#include "host/engine.h"

#include <lauxlib.h>
#include <locale.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "host/signals.h"
#include "host/state.h"
#include "text/limits.h"

enum { SECONDS_TO_WAIT_AT_EXIT = 5, EXPECTED_MEMORY = 6 << 20 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int holders_cancel_state;
static lua_State *state;
static bool ready, closed;

typedef struct {
    const char *function;
    span texts[2];
    int number;
    engine_reply reply;
} request;

void engine_lock(void) {
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&lock);
    holders_cancel_state = cancel_state;
}

void engine_unlock(void) {
    int cancel_state = holders_cancel_state;
    pthread_mutex_unlock(&lock);
    pthread_setcancelstate(cancel_state, &cancel_state);
}

bool engine_lock_for_exit(bool wait) {
    struct timespec deadline = {wait ? time(NULL) + SECONDS_TO_WAIT_AT_EXIT : 0, 0};
    if (pthread_mutex_timedlock(&lock, &deadline) != 0)
        return false;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &holders_cancel_state);
    return true;
}

void engine_log(const char *first, const char *second) {
    sigset_t held = signals_hold();
    (void)fprintf(stderr, "[qmldiff]: %s%s\n", first, second);
    signals_release(&held);
}

static int write_log(lua_State *L) {
    size_t size;
    const char *text = luaL_checklstring(L, 1, &size);
    (void)fwrite(text, 1, size, stderr);
    return 0;
}

static int open_log(lua_State *L) {
    lua_pushcfunction(L, write_log);
    return 1;
}

static int dispatch(lua_State *L) {
    request *call = lua_touserdata(L, 1);
    if (!ready) {
        state_open(L, NULL);
        luaL_requiref(L, "qmldiff.log", open_log, 0);
    }
    state_require(L, "qmldiff.host");
    ready = true;
    lua_getfield(L, -1, call->function);
    for (int i = 0; i < 2; i++) {
        if (call->texts[i].at)
            lua_pushlstring(L, call->texts[i].at, call->texts[i].size);
        else
            lua_pushnil(L);
    }
    lua_pushinteger(L, call->number);
    lua_call(L, 3, 2);
    if (lua_type(L, -1) == LUA_TSTRING) {
        const char *text = lua_tolstring(L, -1, &call->reply.size);
        char *copy = malloc(call->reply.size + 1);
        if (!copy)
            return luaL_error(L, OUT_OF_MEMORY);
        call->reply.text = memcpy(copy, text, call->reply.size + 1);
    }
    call->reply.number = (int)lua_tointeger(L, -2);
    return 0;
}

static void discard_state(void) {
    state_close(state);
    state = NULL;
    ready = false;
}

static void run(request *call) {
    if (!state && !(state = state_new(EXPECTED_MEMORY))) {
        engine_log("error: ", OUT_OF_MEMORY);
        return;
    }
    lua_pushcfunction(state, dispatch);
    lua_pushlightuserdata(state, call);
    if (lua_pcall(state, 1, 0, 0) != LUA_OK) {
        call->reply = (engine_reply){0};
        engine_log("error: ", lua_type(state, -1) == LUA_TSTRING ? lua_tostring(state, -1)
                                                                 : "the call failed");
    }
    lua_settop(state, 0);
    if (!ready)
        discard_state();
}

engine_reply engine_call(const char *function, span first, span second, int number) {
    request call = {function, {first, second}, number, {0}};
    /* Qt sets the locale, which would change how Lua reads numbers and sorts, and what regcomp
     * matches. */
    locale_t plain = closed ? (locale_t)0 : newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (plain) {
        locale_t hosts = uselocale(plain);
        sigset_t held = signals_hold();
        run(&call);
        signals_release(&held);
        uselocale(hosts);
        freelocale(plain);
    }
    return call.reply;
}

void engine_close(void) {
    discard_state();
    closed = true;
}
