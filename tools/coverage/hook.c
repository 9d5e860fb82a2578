/* For `make coverage`: linked around lua_newstate, it notes each line of Lua that runs, and adds
 * them to the file $QMLDIFF_LUA_LINES at exit. */
#include <lua.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_MODULES = 400, MOST_LINES = 1000, LONGEST_NAME = 64 };

static struct {
    char name[LONGEST_NAME];
    bool ran[MOST_LINES];
} modules[MOST_MODULES];

static void note_line(lua_State *L, lua_Debug *frame) {
    static int latest;
    if (!lua_getinfo(L, "S", frame) || frame->source[0] != '@' || frame->currentline < 0 ||
        frame->currentline >= MOST_LINES)
        return;
    const char *name = frame->source + 1;
    if (strcmp(modules[latest].name, name) != 0) {
        latest = 0;
        while (latest < MOST_MODULES - 1 && modules[latest].name[0] &&
               strcmp(modules[latest].name, name) != 0)
            latest++;
        (void)snprintf(modules[latest].name, LONGEST_NAME, "%s", name);
    }
    modules[latest].ran[frame->currentline] = true;
}

__attribute__((destructor)) static void write_lines(void) {
    const char *path = getenv("QMLDIFF_LUA_LINES");
    FILE *file = path ? fopen(path, "a") : NULL;
    if (!file)
        return;
    for (int i = 0; i < MOST_MODULES && modules[i].name[0]; i++) {
        (void)fputs(modules[i].name, file);
        for (int line = 0; line < MOST_LINES; line++)
            if (modules[i].ran[line])
                (void)fprintf(file, " %d", line);
        (void)fputc('\n', file);
    }
    (void)fclose(file);
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap chooses these names */
lua_State *__real_lua_newstate(lua_Alloc allocate, void *context);

lua_State *__wrap_lua_newstate(lua_Alloc allocate, void *context) {
    lua_State *L = __real_lua_newstate(allocate, context);
    if (L)
        lua_sethook(L, note_line, LUA_MASKLINE, 0);
    return L;
}
/* NOLINTEND(bugprone-reserved-identifier) */
