/* libc's extended regular expressions. qmldiff.syntax.regex vets and translates them first. */
#include "bind/parts.h"

#include <regex.h>

#include "text/limits.h"

enum { MOST_GROUPS = 128 };

typedef struct {
    regex_t compiled;
    bool ready;
} regex;

static const char regex_class[] = "regex";

static int free_regex(lua_State *L) {
    regex *self = bind_check(L, 1, regex_class);
    if (self->ready)
        regfree(&self->compiled);
    self->ready = false;
    return 0;
}

static int compile(lua_State *L) {
    const char *pattern = luaL_checkstring(L, 1);
    int flags = REG_EXTENDED | (lua_toboolean(L, 2) ? REG_ICASE : 0);
    regex *self = bind_new(L, regex_class, sizeof *self, 0);
    int status = regcomp(&self->compiled, pattern, flags);
    self->ready = status == 0;
    if (self->ready)
        return self->compiled.re_nsub < MOST_GROUPS ? 1 : bind_fail(L, "it has too many groups");
    char message[100];
    regerror(status, &self->compiled, message, sizeof message);
    return bind_fail(L, status == REG_ESPACE ? OUT_OF_MEMORY : message);
}

static bool run(lua_State *L, size_t count, regmatch_t *groups) {
    const regex *self = bind_check(L, 1, regex_class);
    luaL_argcheck(L, self->ready, 1, "it has been freed");
    int status = regexec(&self->compiled, luaL_checkstring(L, 2), count, groups, 0);
    if (status == REG_ESPACE)
        bind_fail(L, OUT_OF_MEMORY);
    return status == 0;
}

static int test(lua_State *L) {
    lua_pushboolean(L, run(L, 0, NULL));
    return 1;
}

static int match(lua_State *L) {
    const regex *self = bind_check(L, 1, regex_class);
    regmatch_t groups[MOST_GROUPS];
    size_t count = self->compiled.re_nsub + 1;
    /* Finding the groups costs far more than finding that there is no match. */
    if (count > MOST_GROUPS || !run(L, 0, NULL) || !run(L, count, groups))
        return 0;
    const char *text = lua_tostring(L, 2);
    lua_createtable(L, (int)count, 1);
    for (size_t i = 0; i < count; i++) {
        bool took_part = groups[i].rm_so >= 0 && groups[i].rm_eo >= groups[i].rm_so;
        bind_push_span(L, took_part ? span_between(text + groups[i].rm_so, text + groups[i].rm_eo)
                                    : SPAN(""));
        lua_rawseti(L, -2, (lua_Integer)i);
    }
    return 1;
}

void bind_regex(lua_State *L) {
    static const luaL_Reg methods[] = {{"test", test}, {"match", match}, {NULL, NULL}};
    bind_class(L, regex_class, methods, free_regex);
    lua_pushcfunction(L, compile);
    lua_setfield(L, -2, "regex");
}
