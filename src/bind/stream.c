/* Streams as userdata. An index counts the tokens before a place, layout included. */
#include "bind/bind.h"

#include "stream/query.h"
#include "stream/splice.h"
#include "text/limits.h"

static const char stream_class[] = "stream";

static stream *check_stream(lua_State *L, int index) {
    stream *self = bind_check(L, index, stream_class);
    if (self->failure || !self->line_ending.at)
        luaL_error(L, "the stream can no longer be used");
    return self;
}

static size_t check_index(lua_State *L, int index, const stream *self) {
    return bind_size(L, index, self->count);
}

static int close_stream(lua_State *L) {
    stream_free(bind_check(L, 1, stream_class));
    return 0;
}

static int push_index(lua_State *L, const stream *self, size_t index) {
    if (self->failure)
        return bind_fail(L, self->failure);
    bind_push_size(L, index);
    return 1;
}

/* stream(text) -> stream */
static int open_text(lua_State *L) {
    span text = bind_span(L, 1);
    stream *self = bind_new(L, stream_class, sizeof *self, 0);
    stream_open(self, text);
    return self->failure ? bind_fail(L, self->failure) : 1;
}

/* node_stream(node, from, to, is_body) -> a stream of those offsets of the node's text */
static int open_node(lua_State *L) {
    size_t from = bind_size(L, 2, SIZE_MAX), to = bind_size(L, 3, SIZE_MAX);
    bool is_body = lua_toboolean(L, 4);
    stream *self = bind_new(L, stream_class, sizeof *self, 0);
    bind_handle handle = bind_node(L, 1);
    stream_open_node(self, handle.document, handle.node, from, to);
    self->is_body = is_body;
    return self->failure ? bind_fail(L, self->failure) : 1;
}

static int count(lua_State *L) {
    bind_push_size(L, check_stream(L, 1)->count);
    return 1;
}

/* stream:token(index) -> the text and the kind of the token after that place, and if it is joined
 */
static int get_token(lua_State *L) {
    static const char *const kinds[] = {"space",  "newline", "comment",    "identifier",
                                        "number", "string",  "punctuation"};
    const stream *self = check_stream(L, 1);
    size_t index = check_index(L, 2, self);
    if (index == self->count)
        return 0;
    token item = *stream_at(self, index);
    bind_push_span(L, token_text(&item));
    lua_pushstring(L, kinds[item.kind]);
    lua_pushboolean(L, item.flags & TOKEN_JOINED);
    return 3;
}

/* stream:text(from, to) -> the text between; with no range, the finished text */
static int text(lua_State *L) {
    const stream *self = check_stream(L, 1);
    buffer *out = bind_scratch(L);
    if (lua_isnoneornil(L, 2))
        stream_finish(self, out);
    else
        stream_print(self, check_index(L, 2, self), check_index(L, 3, self), out);
    return bind_push_buffer(L, out);
}

/* stream:index_at(offset) -> the first place with that many bytes before it */
static int index_at(lua_State *L) {
    const stream *self = check_stream(L, 1);
    size_t wanted = bind_size(L, 2, self->size), index = 0;
    for (size_t offset = 0; offset < wanted; index++)
        offset += stream_at(self, index)->size;
    return push_index(L, self, index);
}

/* From, to, and a string of the letters l (lenient), ^ (anchored) and * (all). */
static match_scope check_scope(lua_State *L, int index, const stream *self) {
    const char *how = luaL_checkstring(L, index + 2);
    return (match_scope){check_index(L, index, self), check_index(L, index + 1, self),
                         strchr(how, 'l'), strchr(how, '^'), strchr(how, '*')};
}

static void push_indexes(lua_State *L, buffer *found) {
    size_t total = BUFFER_COUNT(found, size_t);
    lua_createtable(L, (int)total, 0);
    for (size_t i = 0; i < total; i++) {
        size_t index = BUFFER_ITEMS(found, size_t)[i];
        lua_pushinteger(L, index == QUERY_UNSET ? -1 : (lua_Integer)index);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    buffer_free(found);
}

/* Marks the names whose offsets the list at `index` has in pairs. */
static void mark_names(lua_State *L, int index, stream *pattern) {
    for (lua_Integer i = 1; lua_istable(L, index) && i < (lua_Integer)lua_rawlen(L, index);
         i += 2) {
        lua_rawgeti(L, index, i);
        lua_rawgeti(L, index, i + 1);
        stream_mark_name(pattern, (size_t)lua_tointeger(L, -2), (size_t)lua_tointeger(L, -1));
        lua_pop(L, 2);
    }
}

/* stream:match(pattern, from, to, how, dotted_hashes) -> the matches' ends in turn, whether one was
 * passed over */
static int match(lua_State *L) {
    span code = bind_span(L, 2);
    buffer *found = bind_new_buffer(L);
    const stream *self = check_stream(L, 1);
    match_scope scope = check_scope(L, 3, self);
    stream pattern = {0};
    bool passed_over = false;
    stream_open(&pattern, code);
    for (size_t i = 0; i < pattern.count; i++)
        stream_at(&pattern, i)->flags = 0;
    mark_names(L, 6, &pattern);
    const char *error = pattern.failure ? pattern.failure
                                        : stream_match(self, &pattern, scope, found, &passed_over);
    stream_free(&pattern);
    if (error)
        return bind_fail(L, error);
    push_indexes(L, found);
    lua_pushboolean(L, passed_over);
    return 2;
}

enum { PROGRAM_ARGUMENT = 2, FUNCTIONS_ARGUMENT = 3, INSTRUCTION_FIELDS = 4 };

static int call_function(lua_State *L) {
    const token *item = lua_touserdata(L, 2);
    lua_settop(L, 1);
    bind_push_span(L, token_text(item));
    lua_pushinteger(L, item->kind);
    lua_call(L, 2, 1);
    return 1;
}

/* Protected, since the machine holds memory. An error is left on the stack. */
static int answer_call(void *context, size_t function, const token *item) {
    lua_State *L = context;
    token copy = *item;
    lua_pushcfunction(L, call_function);
    lua_rawgeti(L, FUNCTIONS_ARGUMENT, (lua_Integer)function);
    lua_pushlightuserdata(L, &copy);
    if (lua_pcall(L, 2, 1, 0) != LUA_OK)
        return -1;
    int answer = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return answer;
}

static size_t program_number(lua_State *L, size_t field, size_t below) {
    lua_rawgeti(L, PROGRAM_ARGUMENT, (lua_Integer)field);
    size_t number = (size_t)lua_tointeger(L, -1);
    luaL_argcheck(L, number < below, PROGRAM_ARGUMENT, "a damaged query");
    lua_pop(L, 1);
    return number;
}

/* The list holds the start and the count of slots, then each instruction's operation, its two
 * successors and its operand. The list keeps the texts alive. */
static query_program read_program(lua_State *L, buffer *instructions) {
    luaL_checktype(L, PROGRAM_ARGUMENT, LUA_TTABLE);
    luaL_checktype(L, FUNCTIONS_ARGUMENT, LUA_TTABLE);
    size_t total = (size_t)lua_rawlen(L, PROGRAM_ARGUMENT) / INSTRUCTION_FIELDS;
    query_program program = {NULL,
                             program_number(L, 1, total),
                             program_number(L, 2, QUERY_MOST_SLOTS + 1),
                             0,
                             answer_call,
                             L};
    for (size_t i = 0, field = 3; i < total; i++, field += INSTRUCTION_FIELDS) {
        query_instruction step = {(query_operation)program_number(L, field, QUERY_AT_END + 1),
                                  program_number(L, field + 1, total),
                                  program_number(L, field + 2, total),
                                  0,
                                  {0}};
        if (lua_rawgeti(L, PROGRAM_ARGUMENT, (lua_Integer)field + 3) == LUA_TSTRING)
            step.text = bind_span(L, -1);
        else if (step.operation == QUERY_CHOICE)
            step.number = program.choice_count++;
        else
            step.number = program_number(
                L, field + 3, step.operation == QUERY_SAVE ? program.slot_count : SIZE_MAX);
        lua_pop(L, 1);
        BUFFER_PUSH(instructions, step);
    }
    if (instructions->failed)
        bind_fail(L, OUT_OF_MEMORY);
    program.instructions = BUFFER_ITEMS(instructions, query_instruction);
    return program;
}

/* stream:query(program, functions, from, to, how) -> each match's slots in turn; -1 if unset */
static int query(lua_State *L) {
    buffer *found = bind_new_buffer(L), *instructions = bind_new_buffer(L);
    query_program program = read_program(L, instructions);
    const stream *self = check_stream(L, 1);
    match_scope scope = check_scope(L, 4, self);
    int top = lua_gettop(L);
    const char *error = query_run(&program, self, scope, found);
    buffer_free(instructions);
    if (lua_gettop(L) > top)
        return lua_error(L);
    if (error)
        return bind_fail(L, error);
    push_indexes(L, found);
    return 1;
}

/* stream:insert(cursor, code) -> cursor */
static int insert(lua_State *L) {
    span code = bind_span(L, 3);
    stream *self = check_stream(L, 1);
    return push_index(L, self, stream_insert(self, check_index(L, 2, self), code));
}

/* The edits of a range, whose third argument is its code if they have any. */
static int edit_range(lua_State *L, size_t (*edit)(stream *, size_t, size_t, span)) {
    span code = lua_isnone(L, 4) ? SPAN("") : bind_span(L, 4);
    stream *self = check_stream(L, 1);
    size_t to = check_index(L, 3, self);
    return push_index(L, self, edit(self, bind_size(L, 2, to), to, code));
}

/* stream:replace(from, to [, code]) -> cursor */
static int replace(lua_State *L) {
    return edit_range(L, stream_replace);
}

/* stream:put(from, to, text) -> cursor; the text goes in as it is */
static int put(lua_State *L) {
    return edit_range(L, stream_put);
}

/* stream:remove_until(cursor, to) -> cursor */
static int remove_until(lua_State *L) {
    stream *self = check_stream(L, 1);
    size_t to = check_index(L, 3, self);
    return push_index(L, self, stream_remove_until(self, bind_size(L, 2, to), to));
}

void bind_streams(lua_State *L) {
    static const luaL_Reg methods[] = {{"count", count},   {"token", get_token},
                                       {"text", text},     {"index_at", index_at},
                                       {"match", match},   {"query", query},
                                       {"insert", insert}, {"replace", replace},
                                       {"put", put},       {"remove_until", remove_until},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"stream", open_text}, {"node_stream", open_node}, {NULL, NULL}};
    bind_class(L, stream_class, methods, close_stream);
    luaL_setfuncs(L, functions, 0);
}
