/* Lists and unpacks the files of a blob whose place is known. */
#include "desktop/desktop.h"

#include "resource/format.h"
#include "resource/unpack.h"

typedef struct {
    lua_State *L;
    span bytes;
    const resource_file *file;
    bool failed;
} listing;

static void set_number(lua_State *L, const char *field, size_t value) {
    lua_pushinteger(L, (lua_Integer)value);
    lua_setfield(L, -2, field);
}

static int append_file(lua_State *L) {
    const listing *self = lua_touserdata(L, 2);
    lua_createtable(L, 0, 6);
    lua_pushstring(L, self->file->path);
    lua_setfield(L, -2, "path");
    lua_pushboolean(L, self->file->is_unreachable);
    lua_setfield(L, -2, "is_unreachable");
    set_number(L, "flags", self->file->flags);
    set_number(L, "territory", self->file->territory);
    set_number(L, "language", self->file->language);
    set_number(L, "offset", (size_t)(self->file->stored.at - self->bytes.at));
    set_number(L, "size", self->file->stored.size);
    lua_rawseti(L, 1, (lua_Integer)lua_rawlen(L, 1) + 1);
    return 0;
}

/* Protected, since an error must not unwind through the walk and its memory. */
static void note_file(const resource_file *file, void *context) {
    listing *self = context;
    self->file = file;
    lua_pushcfunction(self->L, append_file);
    lua_pushvalue(self->L, -2);
    lua_pushlightuserdata(self->L, self);
    if (lua_pcall(self->L, 2, 0, 0) != LUA_OK) {
        lua_pop(self->L, 1);
        self->failed = true;
    }
}

static int push_files(lua_State *L, span bytes, const resource_blob *blob) {
    listing self = {.L = L, .bytes = bytes};
    lua_newtable(L);
    const char *problem = resource_walk(blob, note_file, &self);
    if (self.failed)
        problem = "there is not enough memory";
    return problem ? desktop_fail(L, problem) : 1;
}

static span array_at(lua_State *L, span bytes, const char *field) {
    lua_getfield(L, 2, field);
    return span_from(bytes, desktop_offset(L, -1, bytes));
}

static int list_blob(lua_State *L) {
    span bytes = desktop_span(L, 1);
    lua_getfield(L, 2, "node_size");
    bool is_old = lua_tointeger(L, -1) == RESOURCE_OLD_NODE_SIZE;
    resource_blob blob = {.node_size = is_old ? RESOURCE_OLD_NODE_SIZE : RESOURCE_NODE_SIZE};
    blob.tree = array_at(L, bytes, "tree");
    blob.names = array_at(L, bytes, "names");
    blob.data = array_at(L, bytes, "data");
    return push_files(L, bytes, &blob);
}

static int list_rcc(lua_State *L) {
    span bytes = desktop_span(L, 1);
    resource_blob blob;
    if (!resource_open_rcc(bytes, &blob))
        return desktop_fail(L, "its header is wrong, or of a later version than 3");
    return push_files(L, bytes, &blob);
}

static int fail_to_unpack(lua_State *L, const char *problem) {
    int results = desktop_fail(L, problem);
    lua_pushboolean(L, problem == RESOURCE_DAMAGED);
    return results + 1;
}

static int unpack(lua_State *L) {
    span stored = desktop_span(L, 1);
    unsigned flags = (unsigned)luaL_checkinteger(L, 2);
    size_t size = 0;
    const char *problem = resource_unpacked_size(flags, stored, &size);
    if (problem)
        return fail_to_unpack(L, problem);
    luaL_Buffer out;
    problem = resource_unpack(flags, stored, luaL_buffinitsize(L, &out, size), size);
    luaL_pushresultsize(&out, problem ? 0 : size);
    return problem ? fail_to_unpack(L, problem) : 1;
}

const luaL_Reg desktop_resources[] = {
    {"list_blob", list_blob}, {"list_rcc", list_rcc}, {"unpack", unpack}, {NULL, NULL}};
