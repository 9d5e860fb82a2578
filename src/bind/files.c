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

#include "text/limits.h"

enum { READ_STEP = 64 << 10 };

const char *bind_path(lua_State *L, int index) {
    span path = bind_span(L, index);
    /* A NUL would cut the path short and name another file. The empty path names none. */
    return strlen(path.at) == path.size ? path.at : "";
}

static const char *system_error(void) {
    return errno == ENOMEM ? OUT_OF_MEMORY : strerror(errno);
}

int bind_system_outcome(lua_State *L, int status) {
    if (status != 0)
        return bind_fail(L, system_error());
    lua_pushboolean(L, true);
    return 1;
}

static const char *read_all(int file, bool only_regular, buffer *out) {
    struct stat status;
    if (fstat(file, &status) != 0)
        return system_error();
    bool regular = S_ISREG(status.st_mode);
    if (S_ISDIR(status.st_mode) || (only_regular && !regular))
        return S_ISDIR(status.st_mode) ? "it is a folder" : "it is not a regular file";
    if (status.st_size > (off_t)LIMIT_FILE_SIZE)
        return LIMIT_FILE_SIZE_MESSAGE;
    size_t expected = regular ? (size_t)status.st_size : 0;
    while (out->size <= LIMIT_FILE_SIZE) {
        if (!buffer_reserve(out, expected > out->size ? expected - out->size + 1 : READ_STEP))
            return OUT_OF_MEMORY;
        ssize_t got = read(file, out->at + out->size, out->capacity - out->size);
        if (got < 0 && errno != EINTR)
            return system_error();
        out->size += got > 0 ? (size_t)got : 0;
        if (got == 0 || (expected && out->size == expected))
            return NULL;
    }
    return LIMIT_FILE_SIZE_MESSAGE;
}

const char *bind_read_file(const char *path, bool only_regular, buffer *out) {
    int file = open(path, O_RDONLY | O_CLOEXEC | (only_regular ? O_NONBLOCK : 0));
    if (file < 0)
        return system_error();
    const char *error = read_all(file, only_regular, out);
    close(file);
    return error;
}

static int push_contents(lua_State *L, bool only_regular) {
    const char *path = bind_path(L, 1);
    buffer *out = bind_scratch(L);
    const char *error = bind_read_file(path, only_regular, out);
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
    const char *error = names->failed ? OUT_OF_MEMORY : errno ? system_error() : NULL;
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
