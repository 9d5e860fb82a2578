/* Writes files, at once or through a courier, which also reads ahead. qmldiff.base.output decides
 * where they go, and renames them into place. */
#include "bind/parts.h"

#include <errno.h>

#include "disk/courier.h"
#include "text/limits.h"

enum { PATH_LIST = 1 };

static const char courier_class[] = "courier";

typedef struct {
    courier courier;
    buffer paths;       /* Their texts belong to the list that is user value PATH_LIST. */
    courier_file taken; /* Kept here while Lua allocates, which may fail. */
} owned_courier;

/* Its texts last as long as the table at `index` holds them. */
static disk_entry check_entry(lua_State *L, int index) {
    luaL_checktype(L, index, LUA_TTABLE);
    lua_getfield(L, index, "path");
    disk_entry entry = {bind_path(L, -1), bind_span_field(L, index, "text"), "",
                        bind_flag_field(L, index, "sync")};
    if (lua_getfield(L, index, "model") == LUA_TSTRING)
        entry.model = bind_path(L, -1);
    return entry;
}

static int outcome(lua_State *L, int error) {
    errno = error;
    return bind_system_outcome(L, error);
}

static int create(lua_State *L) {
    disk_entry entry = check_entry(L, 1);
    return outcome(L, disk_create(&entry));
}

static int send_to(lua_State *L) {
    return outcome(L, disk_send(bind_path(L, 1), bind_span(L, 2)));
}

static int new_courier(lua_State *L) {
    owned_courier *self = bind_new(L, courier_class, sizeof *self, 1);
    courier_open(&self->courier);
    return 1;
}

static owned_courier *check_courier(lua_State *L) {
    owned_courier *self = bind_check(L, 1, courier_class);
    if (!self->courier.is_open)
        luaL_error(L, "the courier has been closed");
    return self;
}

static void drop_taken(owned_courier *self) {
    qml_free(&self->taken.document);
    buffer_free(&self->taken.bytes);
}

static int close_courier(lua_State *L) {
    owned_courier *self = bind_check(L, 1, courier_class);
    courier_close(&self->courier);
    buffer_free(&self->paths);
    drop_taken(self);
    return 0;
}

static int read_ahead(lua_State *L) {
    owned_courier *self = check_courier(L);
    luaL_checktype(L, 2, LUA_TTABLE);
    luaL_argcheck(L, !self->paths.size, 1, "it is reading already");
    lua_settop(L, 2);
    size_t count = (size_t)lua_rawlen(L, 2);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, 2, (lua_Integer)i + 1);
        const char *path = bind_path(L, -1);
        BUFFER_PUSH(&self->paths, path);
        lua_pop(L, 1);
    }
    if (self->paths.failed)
        return bind_fail(L, OUT_OF_MEMORY);
    lua_setiuservalue(L, 1, PATH_LIST);
    courier_read_ahead(&self->courier, BUFFER_ITEMS(&self->paths, const char *), count);
    return 0;
}

static int take(lua_State *L) {
    owned_courier *self = check_courier(L);
    const char *next = courier_next_path(&self->courier);
    if (!next || strcmp(next, bind_path(L, 2)) != 0)
        return 0;
    drop_taken(self);
    self->taken = courier_take(&self->courier);
    if (!self->taken.is_readable)
        return 0;
    if (!self->taken.document.root)
        return bind_push_span(L, buffer_span(&self->taken.bytes));
    qml_document *document = bind_new_document(L);
    *document = self->taken.document;
    document->own_source = self->taken.bytes;
    self->taken = (courier_file){0};
    return 1;
}

static int order(lua_State *L) {
    owned_courier *self = check_courier(L);
    disk_entry entry = check_entry(L, 2);
    buffer text = {0};
    bool is_file = entry.text.at != NULL;
    if (lua_getfield(L, 2, "text") == LUA_TUSERDATA) {
        qml_print_file(bind_document(L, -1), &text);
        is_file = true;
    } else if (is_file) {
        buffer_add(&text, entry.text);
    }
    if (is_file)
        entry.text = buffer_span(&text);
    return courier_order(&self->courier, &entry, text) ? 0 : bind_fail(L, OUT_OF_MEMORY);
}

static int finish(lua_State *L) {
    size_t failed;
    int error = courier_finish(&check_courier(L)->courier, &failed);
    if (!error)
        return outcome(L, 0);
    outcome(L, error);
    bind_push_size(L, failed + 1);
    return 3;
}

void bind_writing(lua_State *L) {
    static const luaL_Reg methods[] = {{"read_ahead", read_ahead}, {"take", take},
                                       {"order", order},           {"finish", finish},
                                       {"close", close_courier},   {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"create", create}, {"send", send_to}, {"new_courier", new_courier}, {NULL, NULL}};
    bind_class(L, courier_class, methods, close_courier);
    luaL_setfuncs(L, functions, 0);
}
