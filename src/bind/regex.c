/* Compiled regular expressions as userdata. */
#include "bind/parts.h"

#include "text/limits.h"
#include "text/regex.h"

enum { MOST_INSTRUCTIONS = 10000, MOST_SLOTS = 256 };

typedef struct {
    regex_program program;
    int32_t *workspace;
    regex_instruction instructions[];
} regex;

static const char regex_class[] = "regex";

/* Reads the table on top of the stack, which keeps its text alive. */
static regex_instruction read_instruction(lua_State *L, const regex_program *program) {
    /* In the order of regex_operation. */
    static const char *const operations[] = {"match", "among",    "exact",  "choice",
                                             "save",  "at_start", "at_end", NULL};
    int index = lua_gettop(L);
    lua_getfield(L, index, "operation");
    regex_operation operation = luaL_checkoption(L, -1, NULL, operations);
    size_t most_other = (operation == REGEX_SAVE ? program->slots : program->count) - 1;
    regex_instruction read = {operation,
                              (uint32_t)bind_size_field(L, index, "next", program->count - 1),
                              (uint32_t)bind_size_field(L, index, "other", most_other),
                              bind_span_field(L, index, "text")};
    lua_settop(L, index - 1);
    return read;
}

static int compile(lua_State *L) {
    regex_program program = {.count = (uint32_t)luaL_len(L, 1) + 1};
    luaL_argcheck(L, program.count <= MOST_INSTRUCTIONS, 1, "it is too long");
    program.start = (uint32_t)bind_size(L, 2, program.count - 1);
    program.slots = (uint32_t)bind_size(L, 3, MOST_SLOTS);
    size_t size = sizeof(regex) + program.count * sizeof(regex_instruction) +
                  regex_workspace_size(&program) * sizeof(int32_t);
    regex *self = bind_new(L, regex_class, size, 1);
    for (uint32_t i = 0; i < program.count; i++) {
        lua_rawgeti(L, 1, i);
        self->instructions[i] = read_instruction(L, &program);
    }
    self->program = program;
    self->program.instructions = self->instructions;
    self->workspace = (int32_t *)(void *)(self->instructions + program.count);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    return 1;
}

static void check_time(void *L) {
    bind_check_time(L);
}

static int match(lua_State *L) {
    regex *self = bind_check(L, 1, regex_class);
    span text = bind_span(L, 2);
    luaL_argcheck(L, text.size <= LIMIT_FILE_SIZE, 2, LIMIT_FILE_SIZE_MESSAGE);
    const int32_t *found = regex_search(&self->program, text, self->workspace, check_time, L);
    if (!found)
        return 0;
    lua_createtable(L, (int)self->program.slots / 2, 1);
    for (uint32_t slot = 0; slot < self->program.slots; slot += 2) {
        bool took_part = found[slot] != REGEX_UNSET && found[slot + 1] >= found[slot];
        bind_push_span(L, took_part ? span_between(text.at + found[slot], text.at + found[slot + 1])
                                    : SPAN(""));
        lua_rawseti(L, -2, slot / 2);
    }
    return 1;
}

void bind_regex(lua_State *L) {
    static const luaL_Reg methods[] = {{"match", match}, {NULL, NULL}};
    bind_class(L, regex_class, methods, NULL);
    lua_pushcfunction(L, compile);
    lua_setfield(L, -2, "regex");
}
