/* Lua's pattern functions as scripts get them: each first tries its search where the budget can
 * stop it, and then does what it always did. */
#include "bind/parts.h"

#include "text/pattern_trial.h"

/* In the order of their names, below. */
enum { FIND, MATCH, GMATCH, GSUB };

typedef struct {
    pattern_trial trial;
    lua_State *L;
    double since;
} timed_trial;

static void check_time(void *context) {
    timed_trial *self = context;
    bind_check_time_twice(self->L, &self->since);
}

/* False if the arguments are such that Lua will not search. */
static bool prepare(lua_State *L, timed_trial *self, int start_index) {
    *self = (timed_trial){.trial = {.pause = check_time, .context = self}, .L = L};
    pattern_trial *trial = &self->trial;
    if (!lua_isstring(L, 1) || !lua_isstring(L, 2))
        return false;
    trial->text = bind_span(L, 1);
    trial->pattern = bind_span(L, 2);
    lua_Integer size = (lua_Integer)trial->text.size;
    lua_Integer start = start_index ? lua_tointeger(L, start_index) : 1;
    if (start < 0)
        start = start < -size ? 1 : size + start + 1;
    if (start > size + 1)
        return false;
    trial->at = trial->text.at + (start ? start - 1 : 0);
    return true;
}

static bool has_magic(span pattern) {
    for (size_t i = 0; i < pattern.size; i++)
        if (pattern.at[i] && strchr("^$*+?.([%-", pattern.at[i]))
            return true;
    return false;
}

static void try_search(lua_State *L, lua_Integer function) {
    timed_trial self;
    if (!prepare(L, &self, function == GSUB ? 0 : 3))
        return;
    if (function == FIND && (lua_toboolean(L, 4) || !has_magic(self.trial.pattern))) {
        pattern_trial_plain(&self.trial);
        return;
    }
    bool is_anchored = span_starts_with(self.trial.pattern, SPAN("^"));
    self.trial.pattern = span_from(self.trial.pattern, is_anchored);
    lua_Integer wanted = 1;
    if (function == GSUB && !is_anchored)
        wanted = lua_isnoneornil(L, 4) ? LUA_MAXINTEGER : lua_tointeger(L, 4);
    while (wanted > 0 && pattern_trial_next(&self.trial, is_anchored))
        wanted--;
}

/* Its upvalues are Lua's own iterator, which keeps the texts alive, and the trial. */
static int next_match(lua_State *L) {
    timed_trial *self = lua_touserdata(L, lua_upvalueindex(2));
    self->L = L;
    self->since = 0;
    self->trial.depth = 0;
    pattern_trial_next(&self->trial, false);
    lua_settop(L, 0);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_call(L, 0, LUA_MULTRET);
    return lua_gettop(L);
}

/* Its upvalues are Lua's own function, and which one that is. */
static int call_within_budget(lua_State *L) {
    lua_CFunction original = lua_tocfunction(L, lua_upvalueindex(1));
    lua_Integer function = lua_tointeger(L, lua_upvalueindex(2));
    if (function != GMATCH) {
        try_search(L, function);
        return original(L);
    }
    timed_trial prepared;
    prepare(L, &prepared, 3);
    original(L);
    timed_trial *self = lua_newuserdatauv(L, sizeof *self, 0);
    *self = prepared;
    self->trial.context = self;
    lua_pushcclosure(L, next_match, 2);
    return 1;
}

static int budgeted(lua_State *L) {
    static const char *const names[] = {"find", "match", "gmatch", "gsub", NULL};
    int function = luaL_checkoption(L, 1, NULL, names);
    luaL_argcheck(L, lua_iscfunction(L, 2), 2, "expected Lua's own function");
    lua_settop(L, 2);
    lua_pushinteger(L, function);
    lua_pushcclosure(L, call_within_budget, 2);
    return 1;
}

void bind_patterns(lua_State *L) {
    lua_pushcfunction(L, budgeted);
    lua_setfield(L, -2, "budgeted");
}
