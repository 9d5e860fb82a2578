/* Calls into the persistent Lua state. */
#include "host/engine.h"

#include <lauxlib.h>
#include <locale.h>
#include <pthread.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "bind/core.h"
#include "guard/shadows.h"
#include "host/names.h"
#include "host/signals.h"
#include "host/state.h"
#include "text/fingerprint.h"
#include "text/limits.h"

enum { SECONDS_TO_WAIT_AT_EXIT = 5 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int holders_cancel_state;
static lua_State *state;
static bool ready, closed;

typedef struct {
    const char *function;
    engine_request request;
    engine_reply reply;
} exchange;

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

/* reserve_names(modified), for a table whose keys are the names of files */
static int reserve_names(lua_State *L) {
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1))
        if (!names_reserve(lua_tostring(L, -2)))
            return luaL_error(L, OUT_OF_MEMORY);
    return 0;
}

/* publish_names(modified), which says of each reserved name what qmldiff_is_modified answers */
static int publish_names(lua_State *L) {
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1))
        names_publish(lua_tostring(L, -2), lua_toboolean(L, -1));
    return 0;
}

/* NULL if memory runs out. */
static char *copy_of(span text) {
    char *copy = malloc(text.size + 1);
    if (copy) {
        memcpy(copy, text.at, text.size);
        copy[text.size] = '\0';
    }
    return copy;
}

/* read_file(request.call), which gives Contents that must be closed before the call ends */
static int read_file(lua_State *L) {
    const exchange *call = lua_touserdata(L, 1);
    return core_push_contents(L, call->request.file);
}

/* set_result(request.call, contents), which sets the reply's text or, with nil, takes it back */
static int set_result(lua_State *L) {
    exchange *call = lua_touserdata(L, 1);
    free(call->reply.text);
    call->reply.text = NULL;
    if (!lua_isnil(L, 2) && !(call->reply.text = copy_of(core_contents_text(L, 2))))
        return luaL_error(L, OUT_OF_MEMORY);
    return 0;
}

/* fill_shadow(path, text), which says whether it could; nil empties the shadow */
static int fill_shadow(lua_State *L) {
    span text = {0};
    text.at = lua_tolstring(L, 2, &text.size);
    lua_pushboolean(L, shadows_fill(luaL_checkstring(L, 1), text));
    return 1;
}

/* fingerprint(text, seed), an integer */
static int take_fingerprint(lua_State *L) {
    span text;
    text.at = luaL_checklstring(L, 1, &text.size);
    lua_pushinteger(L, (lua_Integer)fingerprint(text, (uint64_t)luaL_checkinteger(L, 2)));
    return 1;
}

/* get_variable(name), of the environment */
static int get_variable(lua_State *L) {
    lua_pushstring(L, getenv(luaL_checkstring(L, 1)));
    return 1;
}

/* home_of_user(), from the password file */
static int home_of_user(lua_State *L) {
    enum { LONGEST_ENTRY = 4096 };
    char texts[LONGEST_ENTRY];
    struct passwd entry, *found = NULL;
    (void)getpwuid_r(getuid(), &entry, texts, sizeof texts, &found);
    lua_pushstring(L, found ? found->pw_dir : NULL);
    return 1;
}

/* reserve_shadow(path, size) */
static int reserve_shadow(lua_State *L) {
    shadows_reserve(luaL_checkstring(L, 1), (size_t)luaL_checkinteger(L, 2));
    return 0;
}

/* The module `qmldiff.library`: what lua/qmldiff/host/ needs of the C side. */
static int open_library(lua_State *L) {
    static const luaL_Reg functions[] = {{"write_log", write_log},
                                         {"read_file", read_file},
                                         {"set_result", set_result},
                                         {"reserve_names", reserve_names},
                                         {"publish_names", publish_names},
                                         {"fill_shadow", fill_shadow},
                                         {"fingerprint", take_fingerprint},
                                         {"get_variable", get_variable},
                                         {"home_of_user", home_of_user},
                                         {"reserve_shadow", reserve_shadow},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}

static void set_string(lua_State *L, const char *field, const char *text) {
    lua_pushstring(L, text);
    lua_setfield(L, -2, field);
}

static void set_flag(lua_State *L, const char *field, bool flag) {
    lua_pushboolean(L, flag);
    lua_setfield(L, -2, field);
}

static void push_request(lua_State *L, exchange *call) {
    const engine_request *request = &call->request;
    lua_createtable(L, 0, 8);
    lua_pushlightuserdata(L, call);
    lua_setfield(L, -2, "call");
    set_string(L, "name", request->name);
    set_string(L, "brought_by", request->brought_by);
    set_string(L, "path", request->path);
    set_string(L, "types_path", request->types_path);
    set_flag(L, "is_desktop", request->is_desktop);
    set_flag(L, "has_loader", request->has_loader);
    set_flag(L, "expects_hashtab", request->expects_hashtab);
    set_flag(L, "keep_going", request->keep_going);
    set_flag(L, "slots_disabled", request->slots_disabled);
    if (request->text.at) {
        lua_pushlstring(L, request->text.at, request->text.size);
        lua_setfield(L, -2, "text");
    }
}

static bool get_flag(lua_State *L, const char *field) {
    lua_getfield(L, -1, field);
    bool flag = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return flag;
}

/* Each of the next two copies the value on top of the stack. NULL if memory runs out. */
static char *copy_text(lua_State *L) {
    span text;
    text.at = lua_tolstring(L, -1, &text.size);
    return copy_of(text);
}

static char **copy_list(lua_State *L) {
    size_t count = (size_t)lua_rawlen(L, -1), size = (count + 1) * sizeof(char *);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, -1, (lua_Integer)i + 1);
        size += (size_t)lua_rawlen(L, -1) + 1;
        lua_pop(L, 1);
    }
    char **list = malloc(size);
    if (!list)
        return NULL;
    char *free_at = (char *)(list + count + 1);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, -1, (lua_Integer)i + 1);
        list[i] = free_at;
        free_at = stpcpy(free_at, lua_tostring(L, -1)) + 1;
        lua_pop(L, 1);
    }
    list[count] = NULL;
    return list;
}

static void read_reply(lua_State *L, engine_reply *reply) {
    reply->loaded = get_flag(L, "loaded");
    reply->for_other_version = get_flag(L, "for_other_version");
    if (lua_getfield(L, -1, "text") == LUA_TSTRING && !(reply->text = copy_text(L)))
        engine_log("error: ", OUT_OF_MEMORY);
    if (lua_getfield(L, -2, "paths") == LUA_TTABLE && !(reply->paths = copy_list(L)))
        engine_log("error: ", OUT_OF_MEMORY);
}

static int dispatch(lua_State *L) {
    exchange *call = lua_touserdata(L, 1);
    if (!ready) {
        state_open(L, NULL);
        luaL_requiref(L, "qmldiff.library", open_library, 0);
    }
    state_require(L, "qmldiff.host");
    ready = true;
    lua_getfield(L, -1, call->function);
    push_request(L, call);
    lua_call(L, 1, 1);
    if (lua_istable(L, -1))
        read_reply(L, &call->reply);
    return 0;
}

static void discard_state(void) {
    state_close(state);
    state = NULL;
    ready = false;
}

static void run(exchange *call) {
    if (!state)
        state = state_new();
    if (!state) {
        engine_log("error: ", OUT_OF_MEMORY);
        return;
    }
    lua_pushcfunction(state, dispatch);
    lua_pushlightuserdata(state, call);
    if (lua_pcall(state, 1, 0, 0) != LUA_OK) {
        free(call->reply.text);
        call->reply = (engine_reply){0};
        engine_log("error: ", lua_type(state, -1) == LUA_TSTRING ? lua_tostring(state, -1)
                                                                 : "the call failed");
    }
    lua_settop(state, 0);
    if (!ready)
        discard_state();
}

engine_reply engine_call(const char *function, engine_request request) {
    exchange call = {function, request, {0}};
    /* Qt sets the locale, which would change how Lua reads numbers and sorts. */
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
