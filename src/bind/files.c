/* The file system, which the engine reaches without Lua's `io` and `os`. */
#include "bind/parts.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "disk/file.h"
#include "text/limits.h"

const char *bind_path(lua_State *L, int index) {
    span path = bind_span(L, index);
    /* A NUL would cut the path short and name another file. The empty path names none. */
    return strlen(path.at) == path.size ? path.at : "";
}

int bind_system_outcome(lua_State *L, int status) {
    if (status != 0)
        return bind_fail(L, disk_error());
    lua_pushboolean(L, true);
    return 1;
}

static int push_contents(lua_State *L, bool only_regular) {
    const char *path = bind_path(L, 1);
    buffer *out = bind_scratch(L);
    const char *error = disk_read(path, only_regular, out);
    return error ? bind_fail(L, error) : bind_push_buffer(L, out);
}

static int read_file(lua_State *L) {
    return push_contents(L, true);
}

static int read_file_or_pipe(lua_State *L) {
    return push_contents(L, false);
}

static const char *kind_name(mode_t mode) {
    if (S_ISREG(mode))
        return "file";
    if (S_ISDIR(mode))
        return "folder";
    return S_ISLNK(mode) ? "link" : "other";
}

static int push_kind(lua_State *L, int (*look_up)(const char *, struct stat *)) {
    struct stat status;
    if (look_up(bind_path(L, 1), &status) != 0)
        return bind_system_outcome(L, -1);
    lua_pushstring(L, kind_name(status.st_mode));
    return 1;
}

static int file_kind(lua_State *L) {
    return push_kind(L, stat);
}

static int entry_kind(lua_State *L) {
    return push_kind(L, lstat);
}

static int push_identity(lua_State *L, const struct stat *status) {
    uint64_t identity[] = {status->st_dev, status->st_ino};
    lua_pushlstring(L, (const char *)identity, sizeof identity);
    return 1;
}

static int file_identity(lua_State *L) {
    struct stat status;
    if (stat(bind_path(L, 1), &status) != 0)
        return bind_system_outcome(L, -1);
    return push_identity(L, &status);
}

static int change_of(lua_State *L) {
    const lua_Integer nanoseconds = 1000000000;
    struct stat status = {0};
    (void)stat(bind_path(L, 1), &status);
    lua_pushinteger(L, status.st_mtim.tv_sec * nanoseconds + status.st_mtim.tv_nsec);
    lua_pushinteger(L, status.st_size);
    return 2;
}

static int split_path(lua_State *L) {
    span path = bind_span(L, 1);
    size_t name_at = path.size;
    while (name_at && path.at[name_at - 1] != '/')
        name_at--;
    /* The root keeps its `/`. */
    bind_push_span(L, span_before(path, name_at > 1 ? name_at - 1 : name_at));
    bind_push_span(L, span_from(path, name_at));
    return 2;
}

static int real_path(lua_State *L) {
    char resolved[PATH_MAX];
    if (!realpath(bind_path(L, 1), resolved))
        return bind_system_outcome(L, -1);
    lua_pushstring(L, resolved);
    return 1;
}

/* POSIX does not promise that a listing tells the type, but it saves a `stat` for each entry. */
static const char *known_kind(const struct dirent *entry) {
#ifdef DT_REG
    if (entry->d_type == DT_REG)
        return "file";
    if (entry->d_type == DT_DIR)
        return "folder";
#endif
    (void)entry;
    return "";
}

static void add_with_nul(buffer *texts, const char *text) {
    buffer_add(texts, (span){text, strlen(text) + 1});
}

/* Adds each entry's name and its known kind. Returns what went wrong, or NULL. */
static const char *read_folder(const char *path, buffer *texts, struct stat *status) {
    DIR *folder = opendir(path);
    if (!folder)
        return disk_error();
    for (const struct dirent *entry; (errno = 0, entry = readdir(folder));) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            add_with_nul(texts, entry->d_name);
            add_with_nul(texts, known_kind(entry));
        }
    }
    const char *error = errno || fstat(dirfd(folder), status) != 0 ? disk_error() : NULL;
    closedir(folder);
    return texts->failed ? OUT_OF_MEMORY : error;
}

static int list(lua_State *L) {
    const char *path = bind_path(L, 1);
    buffer *texts = bind_new_buffer(L);
    struct stat status = {0};
    const char *error = read_folder(path, texts, &status);
    if (error)
        return bind_fail(L, error);
    lua_newtable(L);
    lua_newtable(L);
    lua_Integer count = 0;
    for (size_t at = 0; at < texts->size;) {
        const char *name = texts->at + at, *kind = name + strlen(name) + 1;
        at = (size_t)(kind - texts->at) + strlen(kind) + 1;
        lua_pushstring(L, name);
        lua_pushvalue(L, -1);
        lua_rawseti(L, -4, ++count);
        lua_pushstring(L, *kind ? kind : NULL);
        lua_rawset(L, -3);
    }
    buffer_free(texts);
    return 2 + push_identity(L, &status);
}

static int rename_path(lua_State *L) {
    return bind_system_outcome(L, rename(bind_path(L, 1), bind_path(L, 2)));
}

static int link_path(lua_State *L) {
    return bind_system_outcome(L, linkat(AT_FDCWD, bind_path(L, 1), AT_FDCWD, bind_path(L, 2), 0));
}

static int remove_path(lua_State *L) {
    return bind_system_outcome(L, remove(bind_path(L, 1)));
}

static int make_folder(lua_State *L) {
    return bind_system_outcome(L, mkdir(bind_path(L, 1), 0777));
}

static int process_id(lua_State *L) {
    lua_pushinteger(L, getpid());
    return 1;
}

static int is_terminal(lua_State *L) {
    lua_pushboolean(L, isatty((int)bind_size(L, 1, INT_MAX)));
    return 1;
}

void bind_files(lua_State *L) {
    static const luaL_Reg functions[] = {{"read_file", read_file},
                                         {"read_file_or_pipe", read_file_or_pipe},
                                         {"file_kind", file_kind},
                                         {"entry_kind", entry_kind},
                                         {"file_identity", file_identity},
                                         {"change_of", change_of},
                                         {"real_path", real_path},
                                         {"split_path", split_path},
                                         {"list", list},
                                         {"rename", rename_path},
                                         {"remove", remove_path},
                                         {"make_folder", make_folder},
                                         {"process_id", process_id},
                                         {"is_terminal", is_terminal},
                                         {"link", link_path},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
