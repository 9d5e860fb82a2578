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

static int file_identity(lua_State *L) {
    struct stat status;
    if (stat(bind_path(L, 1), &status) != 0)
        return bind_system_outcome(L, -1);
    uint64_t identity[] = {status.st_dev, status.st_ino};
    lua_pushlstring(L, (const char *)identity, sizeof identity);
    return 1;
}

static int real_path(lua_State *L) {
    char resolved[PATH_MAX];
    if (!realpath(bind_path(L, 1), resolved))
        return bind_system_outcome(L, -1);
    lua_pushstring(L, resolved);
    return 1;
}

/* POSIX does not promise that a listing tells the type, but it saves a `stat` for each file. */
static bool is_known_regular(const struct dirent *entry) {
#ifdef DT_REG
    return entry->d_type == DT_REG;
#else
    (void)entry;
    return false;
#endif
}

static int list(lua_State *L) {
    const char *path = bind_path(L, 1);
    buffer *names = bind_new_buffer(L);
    DIR *folder = opendir(path);
    if (!folder)
        return bind_system_outcome(L, -1);
    for (const struct dirent *entry; (errno = 0, entry = readdir(folder));) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            bool regular = is_known_regular(entry);
            BUFFER_PUSH(names, regular);
            buffer_add(names, (span){entry->d_name, strlen(entry->d_name) + 1});
        }
    }
    const char *error = names->failed ? OUT_OF_MEMORY : errno ? disk_error() : NULL;
    closedir(folder);
    if (error)
        return bind_fail(L, error);
    lua_newtable(L);
    lua_newtable(L);
    lua_Integer count = 0;
    for (size_t at = 0; at < names->size; at += strlen(names->at + at + 1) + 2) {
        lua_pushstring(L, names->at + at + 1);
        lua_pushvalue(L, -1);
        lua_rawseti(L, -4, ++count);
        lua_pushboolean(L, names->at[at]);
        lua_rawset(L, -3);
    }
    buffer_free(names);
    return 2;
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
                                         {"real_path", real_path},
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
