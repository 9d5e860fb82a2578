/* Calls a script under a budget of instructions, memory and time. Lua's hook checks it between
 * instructions and at each call. A library function that can take long checks it by itself. */
#include "bind/parts.h"

#include <time.h>

enum {
    INSTRUCTIONS_PER_CHECK = 100,
    MOST_INSTRUCTIONS = 50000000,
    BYTES_PER_INSTRUCTION = 32, /* Copying long strings is work too. */
    MOST_SECONDS = 3,           /* Of this thread's CPU. */
    MOST_GROWTH = 64 << 20,
};

typedef struct {
    lua_Alloc allocate;
    void *allocator;
    int64_t instructions, growth, most_growth;
    double deadline;      /* By the thread's CPU clock. */
    double wall_deadline; /* It cannot come sooner than this, which is cheaper to read. */
    const char *exhausted;
    char chunk[256]; /* Where the script was when it failed. */
    int line;
} budget;

static void *allocate_within(void *context, void *block, size_t old_size, size_t size) {
    budget *self = context;
    int64_t change = (int64_t)size - (block ? (int64_t)old_size : 0);
    if (change > 0 && (size > MOST_GROWTH || self->growth + change > self->most_growth))
        return NULL;
    void *result = self->allocate(self->allocator, block, old_size, size);
    if (result || !size)
        self->growth += change;
    self->instructions += change > 0 ? change / BYTES_PER_INSTRUCTION : 0;
    return result;
}

static budget *current_budget(lua_State *L) {
    void *context;
    return lua_getallocf(L, &context) == allocate_within ? context : NULL;
}

static double seconds_by(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void spend(lua_State *L, int64_t instructions);

static void check_budget(lua_State *L, lua_Debug *event) {
    spend(L, event->event == LUA_HOOKCOUNT ? INSTRUCTIONS_PER_CHECK : 0);
}

static void spend(lua_State *L, int64_t instructions) {
    budget *self = current_budget(L);
    if (!self)
        return;
    self->instructions += instructions;
    if (self->instructions > MOST_INSTRUCTIONS && !self->exhausted)
        self->exhausted = "the script is over its budget of 50,000,000 instructions";
    else if (seconds_by(CLOCK_MONOTONIC) > self->wall_deadline &&
             seconds_by(CLOCK_THREAD_CPUTIME_ID) > self->deadline && !self->exhausted)
        self->exhausted = "the script is over its budget of 3 seconds";
    if (self->exhausted) {
        /* From now on every instruction fails, so catching the error gains nothing. */
        lua_sethook(L, check_budget, LUA_MASKCOUNT, 1);
        lua_pushstring(L, self->exhausted);
        lua_error(L);
    }
}

void bind_check_time(lua_State *L) {
    spend(L, 0);
}

void bind_check_time_twice(lua_State *L, double *since) {
    budget *self = current_budget(L);
    if (!self)
        return;
    double now = seconds_by(CLOCK_THREAD_CPUTIME_ID), passed = *since > 0 ? now - *since : 0;
    *since = now;
    self->deadline -= passed;
    self->wall_deadline -= passed;
    spend(L, 0);
}

/* The message handler. Scripts are the chunks whose names start with `=`. */
static int note_place(lua_State *L) {
    budget *self = current_budget(L);
    lua_Debug frame;
    for (int level = 0; self && level < 100 && lua_getstack(L, level, &frame); level++) {
        if (lua_getinfo(L, "Sl", &frame) && frame.source[0] == '=' && frame.currentline > 0) {
            size_t size = frame.srclen < sizeof self->chunk ? frame.srclen : sizeof self->chunk;
            memcpy(self->chunk, frame.source + 1, size - 1);
            self->chunk[size - 1] = '\0';
            self->line = frame.currentline;
            break;
        }
    }
    return 1;
}

static int protected_call(lua_State *L, budget *self) {
    lua_pushcfunction(L, note_place);
    lua_replace(L, 1);
    self->line = 0;
    return lua_pcall(L, lua_gettop(L) - 2, 1, 1);
}

/* with_budget(headroom, fn, ...) -> true, result; or false, error, chunk, line.
 * `headroom` may lower the bytes that the call can gain. A call within another shares its budget.
 */
static int with_budget(lua_State *L) {
    lua_Integer headroom = luaL_checkinteger(L, 1);
    luaL_checkany(L, 2);
    budget own = {.most_growth = headroom < MOST_GROWTH ? headroom : MOST_GROWTH};
    budget *self = current_budget(L);
    int status;
    if (self) {
        status = protected_call(L, self);
    } else {
        lua_Hook hook = lua_gethook(L);
        int mask = lua_gethookmask(L), count = lua_gethookcount(L);
        own.deadline = seconds_by(CLOCK_THREAD_CPUTIME_ID) + MOST_SECONDS;
        own.wall_deadline = seconds_by(CLOCK_MONOTONIC) + MOST_SECONDS;
        own.allocate = lua_getallocf(L, &own.allocator);
        lua_setallocf(L, allocate_within, self = &own);
        lua_sethook(L, check_budget, LUA_MASKCOUNT | LUA_MASKCALL, INSTRUCTIONS_PER_CHECK);
        status = protected_call(L, self);
        lua_sethook(L, hook, mask, count);
        lua_setallocf(L, own.allocate, own.allocator);
    }
    if (self->exhausted)
        lua_pushstring(L, self->exhausted);
    lua_pushboolean(L, status == LUA_OK && !self->exhausted);
    lua_insert(L, -2);
    if (!self->line)
        return 2;
    lua_pushstring(L, self->chunk);
    lua_pushinteger(L, self->line);
    return 4;
}

/* spend(instructions), for a library call that no hook can interrupt */
static int spend_ahead(lua_State *L) {
    lua_Number instructions = luaL_checknumber(L, 1);
    if (instructions > 0)
        spend(L, instructions < 2.0 * MOST_INSTRUCTIONS ? (int64_t)instructions
                                                        : (int64_t)2 * MOST_INSTRUCTIONS);
    return 0;
}

static int less_than(lua_State *L) {
    return bind_push_flag(L, lua_compare(L, 1, 2, LUA_OPLT));
}

void bind_budget(lua_State *L) {
    static const luaL_Reg functions[] = {{"with_budget", with_budget},
                                         {"less_than", less_than},
                                         {"spend", spend_ahead},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
