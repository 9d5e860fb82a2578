/* The helpers that the module's parts share. */
#include "bind/bind.h"

#include "text/limits.h"

enum { LARGEST_KEPT_SCRATCH = 1 << 20 };

static const char buffer_class[] = "buffer";
static const char scratch_key;

void bind_class(lua_State *L, const char *name, const luaL_Reg *methods, lua_CFunction destroy) {
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, name) == LUA_TNIL) {
        lua_pop(L, 1);
        lua_newtable(L);
        lua_pushvalue(L, -1);
        lua_rawsetp(L, LUA_REGISTRYINDEX, name);
    }
    if (destroy) {
        const luaL_Reg finalizers[] = {{"__gc", destroy}, {"__close", destroy}, {NULL, NULL}};
        luaL_setfuncs(L, finalizers, 0);
    }
    luaL_getsubtable(L, -1, "__index");
    if (methods)
        luaL_setfuncs(L, methods, 0);
    lua_pop(L, 2);
}

/* An object's last bytes are its class's name, which is quicker to compare than its metatable. */
void *bind_new(lua_State *L, const char *name, size_t size, int user_values) {
    char *object = memset(lua_newuserdatauv(L, size + sizeof name, user_values), 0, size);
    memcpy(object + size, &name, sizeof name);
    lua_rawgetp(L, LUA_REGISTRYINDEX, name);
    lua_setmetatable(L, -2);
    return object;
}

void *bind_check(lua_State *L, int index, const char *name) {
    char *object = lua_touserdata(L, index);
    size_t size = (size_t)lua_rawlen(L, index);
    if (!object || size < sizeof name ||
        memcmp(object + size - sizeof name, &name, sizeof name) != 0) {
        luaL_typeerror(L, index, name);
        __builtin_unreachable();
    }
    return object;
}

static int free_buffer(lua_State *L) {
    buffer_free(bind_check(L, 1, buffer_class));
    return 0;
}

buffer *bind_new_buffer(lua_State *L) {
    return bind_new(L, buffer_class, sizeof(buffer), 0);
}

buffer *bind_scratch(lua_State *L) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, &scratch_key);
    buffer *scratch = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return buffer_clear(scratch);
}

int bind_push_span(lua_State *L, span text) {
    lua_pushlstring(L, text.at, text.size);
    return 1;
}

int bind_push_optional_span(lua_State *L, span text) {
    if (text.at)
        return bind_push_span(L, text);
    lua_pushnil(L);
    return 1;
}

int bind_push_buffer(lua_State *L, buffer *text) {
    if (text->failed)
        bind_fail(L, OUT_OF_MEMORY);
    bind_push_span(L, buffer_span(text));
    if (text->capacity > LARGEST_KEPT_SCRATCH)
        buffer_free(text);
    return 1;
}

int bind_fail(lua_State *L, const char *message) {
    lua_pushnil(L);
    lua_pushstring(L, message);
    return strcmp(message, OUT_OF_MEMORY) == 0 ? lua_error(L) : 2;
}

span bind_span(lua_State *L, int index) {
    span text;
    text.at = luaL_checklstring(L, index, &text.size);
    return text;
}

span bind_optional_span(lua_State *L, int index) {
    return lua_isnoneornil(L, index) ? (span){0} : bind_span(L, index);
}

size_t bind_size(lua_State *L, int index, size_t most) {
    lua_Integer number = luaL_checkinteger(L, index);
    luaL_argcheck(L, number >= 0 && (lua_Unsigned)number <= most, index, "out of range");
    return (size_t)number;
}

void bind_push_size(lua_State *L, size_t size) {
    lua_pushinteger(L, (lua_Integer)size);
}

void bind_set_size(lua_State *L, const char *field, size_t size) {
    bind_push_size(L, size);
    lua_setfield(L, -2, field);
}

void bind_set_flag(lua_State *L, const char *field, bool flag) {
    lua_pushboolean(L, flag);
    lua_setfield(L, -2, field);
}

int bind_push_flag(lua_State *L, bool flag) {
    lua_pushboolean(L, flag);
    return 1;
}

span bind_span_field(lua_State *L, int index, const char *field) {
    span text = {0};
    if (lua_getfield(L, index, field) == LUA_TSTRING)
        text.at = lua_tolstring(L, -1, &text.size);
    lua_pop(L, 1);
    return text;
}

size_t bind_size_field(lua_State *L, int index, const char *field, size_t most) {
    lua_getfield(L, index, field);
    size_t size = bind_size(L, -1, most);
    lua_pop(L, 1);
    return size;
}

bool bind_flag_field(lua_State *L, int index, const char *field) {
    lua_getfield(L, index, field);
    bool flag = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return flag;
}

void bind_prepare(lua_State *L) {
    bind_class(L, buffer_class, NULL, free_buffer);
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &scratch_key) == LUA_TNIL) {
        bind_new_buffer(L);
        lua_rawsetp(L, LUA_REGISTRYINDEX, &scratch_key);
    }
    lua_pop(L, 1);
}
