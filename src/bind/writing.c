/* Writes files, at once or through an I/O thread, which also reads ahead. qmldiff.base.output
 * decides where they go, and renames them into place. */
#include "bind/parts.h"

#include <errno.h>

#include "disk/io_thread.h"
#include "text/limits.h"

/* A user value, which keeps the paths that are to be read. */
enum { PATH_LIST = 1 };

static const char io_thread_class[] = "io_thread";

typedef struct {
    io_thread io_thread;
    io_thread_file taken; /* Kept here while Lua allocates, which may fail. */
} owned_io_thread;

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

static int new_io_thread(lua_State *L) {
    owned_io_thread *self = bind_new(L, io_thread_class, sizeof *self, 1);
    lua_newtable(L);
    lua_setiuservalue(L, -2, PATH_LIST);
    io_thread_open(&self->io_thread);
    return 1;
}

static owned_io_thread *check_io_thread(lua_State *L) {
    owned_io_thread *self = bind_check(L, 1, io_thread_class);
    if (!self->io_thread.is_open)
        luaL_error(L, "the I/O thread has been closed");
    return self;
}

static void drop_taken(owned_io_thread *self) {
    qml_free(&self->taken.document);
    buffer_free(&self->taken.bytes);
}

static int close_io_thread(lua_State *L) {
    owned_io_thread *self = bind_check(L, 1, io_thread_class);
    io_thread_close(&self->io_thread);
    drop_taken(self);
    return 0;
}

static int read_ahead(lua_State *L) {
    owned_io_thread *self = check_io_thread(L);
    const char *path = bind_path(L, 2);
    lua_getiuservalue(L, 1, PATH_LIST);
    lua_pushvalue(L, 2);
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    return io_thread_read_ahead(&self->io_thread, path) ? 0 : bind_fail(L, OUT_OF_MEMORY);
}

static int take(lua_State *L) {
    owned_io_thread *self = check_io_thread(L);
    const char *next = io_thread_next_path(&self->io_thread);
    if (!next || strcmp(next, bind_path(L, 2)) != 0)
        return 0;
    drop_taken(self);
    self->taken = io_thread_take(&self->io_thread);
    if (!self->taken.is_readable)
        return 0;
    if (!self->taken.document.root)
        return bind_push_span(L, buffer_span(&self->taken.bytes));
    qml_document *document = bind_new_document(L);
    *document = self->taken.document;
    document->own_source = self->taken.bytes;
    self->taken = (io_thread_file){0};
    return 1;
}

static int order(lua_State *L) {
    owned_io_thread *self = check_io_thread(L);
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
    return io_thread_order(&self->io_thread, &entry, text) ? 0 : bind_fail(L, OUT_OF_MEMORY);
}

static int finish(lua_State *L) {
    size_t failed;
    int error = io_thread_finish(&check_io_thread(L)->io_thread, &failed);
    if (!error)
        return outcome(L, 0);
    outcome(L, error);
    bind_push_size(L, failed + 1);
    return 3;
}

void bind_writing(lua_State *L) {
    static const luaL_Reg methods[] = {{"read_ahead", read_ahead}, {"take", take},
                                       {"order", order},           {"finish", finish},
                                       {"close", close_io_thread}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"create", create}, {"send", send_to}, {"new_io_thread", new_io_thread}, {NULL, NULL}};
    bind_class(L, io_thread_class, methods, close_io_thread);
    luaL_setfuncs(L, functions, 0);
}
