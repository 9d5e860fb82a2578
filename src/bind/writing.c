/* Writes files. qmldiff.base.output decides where, and renames them into place. */
#include "bind/parts.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bind/threads.h"
#include "text/limits.h"

enum { PERMISSION_BITS = 07777 };

typedef struct {
    const char *path, *model;
    span text;
    int error;
} new_file;

typedef struct {
    new_file *first, *stop;
    bool sync;
} share;

static int write_all(int file, span text) {
    while (text.size) {
        ssize_t written = write(file, text.at, text.size);
        if (written < 0 && errno != EINTR)
            return -1;
        text = span_from(text, written > 0 ? (size_t)written : 0);
    }
    return 0;
}

static int copy_ownership(int file, const char *model) {
    struct stat status;
    if (!*model || stat(model, &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    /* Only a privileged user can give a file away, so failing to is no error. */
    if (fchown(file, status.st_uid, status.st_gid) != 0)
        status.st_mode &= ~(mode_t)(S_ISUID | S_ISGID);
    return fchmod(file, status.st_mode & PERMISSION_BITS);
}

/* Returns errno, or 0. */
static int create_one(const new_file *wanted, bool sync) {
    int file = open(wanted->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return errno;
    bool failed = copy_ownership(file, wanted->model) || write_all(file, wanted->text) ||
                  (sync && fsync(file));
    int error = failed ? errno : 0;
    if (close(file) != 0 && !error)
        error = errno;
    if (error)
        unlink(wanted->path);
    return error;
}

static void *create_share(void *context) {
    const share *work = context;
    for (new_file *file = work->first; file < work->stop; file++)
        if ((file->error = create_one(file, work->sync)))
            break;
    return NULL;
}

static int create_files(lua_State *L, bool sync) {
    luaL_checktype(L, 1, LUA_TTABLE);
    buffer *list = bind_new_buffer(L);
    size_t count = (size_t)lua_rawlen(L, 1);
    for (size_t i = 0; i < count; i++) {
        luaL_argexpected(L, lua_rawgeti(L, 1, (lua_Integer)i + 1) == LUA_TTABLE, 1,
                         "list of files");
        lua_getfield(L, -1, "path");
        lua_getfield(L, -2, "text");
        bool has_model = lua_getfield(L, -3, "model") == LUA_TSTRING;
        new_file file = {bind_path(L, -3), has_model ? bind_path(L, -1) : "", bind_span(L, -2), 0};
        BUFFER_PUSH(list, file);
        lua_pop(L, 4);
    }
    if (list->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    new_file *files = BUFFER_ITEMS(list, new_file);
    if (count) {
        share first = {files, files + count / 2, sync}, second = {first.stop, files + count, sync};
        run_halves(create_share, &first, &second, count);
    }
    for (size_t i = 0; i < count; i++) {
        if ((errno = files[i].error)) {
            bind_system_outcome(L, -1);
            bind_push_size(L, i + 1);
            return 3;
        }
    }
    return bind_system_outcome(L, 0);
}

static int create(lua_State *L) {
    return create_files(L, false);
}

static int create_and_sync(lua_State *L) {
    return create_files(L, true);
}

static int send_to(lua_State *L) {
    span text = bind_span(L, 2);
    int file = open(bind_path(L, 1), O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return bind_system_outcome(L, -1);
    int status = write_all(file, text), cause = errno;
    close(file);
    errno = cause;
    return bind_system_outcome(L, status);
}

void bind_writing(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"create", create}, {"create_and_sync", create_and_sync}, {"send", send_to}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
