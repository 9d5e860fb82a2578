/* Streams as userdata. An index counts the tokens before a place, layout included. */
#include "bind/parts.h"

#include "stream/finish.h"
#include "stream/intent.h"
#include "stream/query.h"
#include "stream/splice.h"
#include "stream/whole.h"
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

static int open_text(lua_State *L) {
    span text = bind_span(L, 1);
    stream *self = bind_new(L, stream_class, sizeof *self, 0);
    stream_open(self, text);
    return self->failure ? bind_fail(L, self->failure) : 1;
}

static int open_script(lua_State *L) {
    span text = bind_span(L, 1);
    bool is_module = lua_toboolean(L, 2);
    stream *self = bind_new(L, stream_class, sizeof *self, 0);
    stream_open_script(self, text, is_module);
    return self->failure ? bind_fail(L, self->failure) : 1;
}

static int open_node(lua_State *L) {
    stream_extent extent = {bind_size_field(L, 2, "from", SIZE_MAX),
                            bind_size_field(L, 2, "to", SIZE_MAX), bind_flag_field(L, 2, "is_body"),
                            bind_flag_field(L, 2, "is_file")};
    stream *self = bind_new(L, stream_class, sizeof *self, 0);
    bind_handle handle = bind_node(L, 1);
    stream_open_node(self, handle.document, handle.node, extent);
    return self->failure ? bind_fail(L, self->failure) : 1;
}

static int count(lua_State *L) {
    bind_push_size(L, check_stream(L, 1)->count);
    return 1;
}

static const char *const kind_names[] = {"space",  "newline", "comment",     "identifier",
                                         "number", "string",  "punctuation", NULL};

static const token *check_token(lua_State *L) {
    const stream *self = check_stream(L, 1);
    size_t index = check_index(L, 2, self);
    luaL_argcheck(L, index < self->count, 2, "out of range");
    return stream_at(self, index);
}

static int get_token(lua_State *L) {
    token item = *check_token(L);
    bind_push_span(L, token_text(&item));
    lua_pushstring(L, kind_names[item.kind]);
    return 2;
}

static int get_whole_token(lua_State *L) {
    (void)check_token(L);
    whole_token whole = whole_token_at(check_stream(L, 1), (size_t)lua_tointeger(L, 2));
    bind_push_span(L, token_text(&whole.item));
    lua_pushstring(L, whole.item.kind == WHOLE_REGEX ? "regex" : kind_names[whole.item.kind]);
    lua_pushinteger(L, (lua_Integer)whole.to);
    return 3;
}

static void append_size(lua_State *L, int list, size_t size, lua_Integer index) {
    bind_push_size(L, size);
    lua_rawseti(L, list, index);
}

static void note_flag(lua_State *L, int set, bool flag, lua_Integer index) {
    if (flag) {
        lua_pushboolean(L, true);
        lua_rawseti(L, set, index);
    }
}

static int significant(lua_State *L) {
    enum { TEXTS = 2, FROM, PLACES, JOINED, HIDDEN, AFTER_COMMENT };
    static const char *const fields[] = {"after_comment", "hidden", "joined", "places", "from"};
    const stream *self = check_stream(L, 1);
    lua_settop(L, 1);
    for (int list = TEXTS; list <= AFTER_COMMENT; list++)
        lua_newtable(L);
    lua_Integer count = 0;
    bool after_comment = false;
    for (size_t i = 0, offset = 0; i < self->count; offset += stream_at(self, i++)->size) {
        const token *item = stream_at(self, i);
        bool hidden = item->flags & TOKEN_HIDDEN;
        after_comment |= item->kind == FLAT_COMMENT;
        if (!token_is_significant(item) || (hidden && (item->flags & TOKEN_ENDS_MEMBER)))
            continue;
        bind_push_span(L, token_text(item));
        lua_rawseti(L, TEXTS, ++count);
        append_size(L, FROM, offset + 1, count);
        append_size(L, PLACES, i, count);
        bool goes_on_with_name = hidden && !(item->flags & TOKEN_STARTS_NAME) && count > 1 &&
                                 (stream_at(self, i - 1)->flags & TOKEN_HIDDEN);
        note_flag(L, JOINED, (item->flags & TOKEN_JOINED) || goes_on_with_name, count);
        note_flag(L, HIDDEN, hidden, count);
        note_flag(L, AFTER_COMMENT, after_comment, count);
        after_comment = false;
    }
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        lua_setfield(L, TEXTS, fields[i]);
    return 1;
}

static int text(lua_State *L) {
    const stream *self = check_stream(L, 1);
    buffer *out = bind_scratch(L);
    stream_print(self, check_index(L, 2, self), check_index(L, 3, self), out);
    return bind_push_buffer(L, out);
}

static int finish(lua_State *L) {
    buffer *out = bind_scratch(L);
    bool emptied_body = stream_finish(check_stream(L, 1), out);
    bind_push_buffer(L, out);
    bind_push_flag(L, emptied_body);
    return 2;
}

static int take_doubt(lua_State *L) {
    stream *self = check_stream(L, 1);
    bool may_empty_body = self->doubt == INTENT_MAY_EMPTY_BODY;
    lua_pushstring(L, may_empty_body ? NULL : self->doubt);
    self->doubt = NULL;
    return 1 + bind_push_flag(L, may_empty_body);
}

static int take_origins(lua_State *L) {
    size_t ink = bind_size(L, 3, SIZE_MAX);
    const buffer *runs = bind_runs(L, 2);
    stream_take_origins(check_stream(L, 1), runs, ink);
    return 0;
}

static int set_origin(lua_State *L) {
    check_stream(L, 1)->origin = (uint32_t)bind_size(L, 2, UINT32_MAX);
    return 0;
}

static int origins(lua_State *L) {
    buffer *runs = bind_new_buffer(L);
    const stream *self = check_stream(L, 1);
    stream_read_origins(self, check_index(L, 2, self), check_index(L, 3, self), runs);
    return bind_push_runs(L, runs);
}

static int index_at(lua_State *L) {
    const stream *self = check_stream(L, 1);
    size_t wanted = bind_size(L, 2, self->size), index = 0;
    for (size_t offset = 0; offset < wanted; index++)
        offset += stream_at(self, index)->size;
    return push_index(L, self, index);
}

static match_scope check_scope(lua_State *L, int index, const stream *self) {
    return (match_scope){.from = bind_size_field(L, index, "from", self->count),
                         .to = bind_size_field(L, index, "to", self->count),
                         .lenient = bind_flag_field(L, index, "lenient"),
                         .anchored = bind_flag_field(L, index, "anchored"),
                         .all = bind_flag_field(L, index, "all")};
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

static int match(lua_State *L) {
    span code = bind_span(L, 2);
    buffer *found = bind_new_buffer(L);
    stream *self = check_stream(L, 1);
    match_scope scope = check_scope(L, 3, self);
    stream pattern = {0};
    bool passed_over = false;
    stream_open(&pattern, code);
    for (size_t i = 0; i < pattern.count; i++)
        stream_at(&pattern, i)->flags = 0;
    mark_names(L, 4, &pattern);
    const char *error = pattern.failure ? pattern.failure
                                        : stream_match(self, &pattern, scope, found, &passed_over);
    stream_free(&pattern);
    if (error)
        return bind_fail(L, error);
    push_indexes(L, found);
    if (passed_over)
        bind_set_flag(L, "passed_over", true);
    return 1;
}

enum { QUERY_ARGUMENT = 2, SCOPE_ARGUMENT, FUNCTIONS_INDEX };

static int call_function(lua_State *L) {
    const token *item = lua_touserdata(L, 2);
    lua_settop(L, 1);
    bind_push_span(L, token_text(item));
    lua_pushstring(L, kind_names[item->kind]);
    lua_call(L, 2, 1);
    return 1;
}

/* Protected, since the machine holds memory. An error is left on the stack. */
static int answer_call(void *context, size_t function, const token *item) {
    lua_State *L = context;
    token copy = *item;
    lua_pushcfunction(L, call_function);
    lua_rawgeti(L, FUNCTIONS_INDEX, (lua_Integer)function);
    lua_pushlightuserdata(L, &copy);
    if (lua_pcall(L, 2, 1, 0) != LUA_OK)
        return -1;
    int answer = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return answer;
}

static int option_field(lua_State *L, const char *field, const char *const *options) {
    lua_getfield(L, -1, field);
    int option = luaL_checkoption(L, -1, NULL, options);
    lua_pop(L, 1);
    return option;
}

/* Reads the Instruction on top of the stack, which keeps its text alive. */
static query_instruction read_instruction(lua_State *L, query_program *program, size_t last) {
    /* In the order of query_operation. */
    static const char *const operations[] = {"fail",
                                             "match",
                                             "choice",
                                             "save",
                                             "text",
                                             "text_any_case",
                                             "kind",
                                             "call",
                                             "step",
                                             "skip",
                                             "balanced",
                                             "back",
                                             "back_significant",
                                             "to_line_end",
                                             "at_line_start",
                                             "at_line_end",
                                             "at_start",
                                             "at_end",
                                             NULL};
    query_instruction step = {.operation =
                                  (query_operation)option_field(L, "operation", operations),
                              .next = bind_size_field(L, -1, "next", last),
                              .other = bind_size_field(L, -1, "other", last),
                              .text = bind_span_field(L, -1, "operand")};
    if (step.operation == QUERY_CHOICE)
        step.number = program->choice_count++;
    else if (step.operation == QUERY_KIND)
        step.number = (size_t)option_field(L, "operand", kind_names);
    else if (step.operation == QUERY_SAVE)
        step.number = bind_size_field(L, -1, "operand", program->slot_count - 1);
    else if (step.operation == QUERY_CALL)
        step.number = bind_size_field(L, -1, "operand", SIZE_MAX);
    return step;
}

static query_program read_program(lua_State *L, buffer *instructions) {
    lua_getfield(L, QUERY_ARGUMENT, "instructions");
    size_t last = (size_t)lua_rawlen(L, -1);
    query_program program = {.start = bind_size_field(L, QUERY_ARGUMENT, "start", last),
                             .slot_count =
                                 bind_size_field(L, QUERY_ARGUMENT, "slot_count", QUERY_MOST_SLOTS),
                             .call = answer_call,
                             .context = L};
    for (size_t address = 0; address <= last; address++) {
        lua_rawgeti(L, -1, (lua_Integer)address);
        query_instruction step = read_instruction(L, &program, last);
        BUFFER_PUSH(instructions, step);
        lua_pop(L, 1);
    }
    if (instructions->failed)
        bind_fail(L, OUT_OF_MEMORY);
    program.instructions = BUFFER_ITEMS(instructions, query_instruction);
    return program;
}

static int query(lua_State *L) {
    lua_settop(L, SCOPE_ARGUMENT);
    lua_getfield(L, QUERY_ARGUMENT, "functions");
    buffer *found = bind_new_buffer(L), *instructions = bind_new_buffer(L);
    query_program program = read_program(L, instructions);
    const stream *self = check_stream(L, 1);
    match_scope scope = check_scope(L, SCOPE_ARGUMENT, self);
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

static int replace(lua_State *L) {
    return edit_range(L, stream_replace);
}

static int put(lua_State *L) {
    return edit_range(L, stream_put);
}

static int remove_until(lua_State *L) {
    stream *self = check_stream(L, 1);
    size_t to = check_index(L, 3, self);
    return push_index(L, self, stream_remove_until(self, bind_size(L, 2, to), to));
}

void bind_streams(lua_State *L) {
    static const luaL_Reg methods[] = {{"count", count},
                                       {"token", get_token},
                                       {"whole_token", get_whole_token},
                                       {"significant", significant},
                                       {"finish", finish},
                                       {"take_doubt", take_doubt},
                                       {"text", text},
                                       {"index_at", index_at},
                                       {"take_origins", take_origins},
                                       {"set_origin", set_origin},
                                       {"origins", origins},
                                       {"match", match},
                                       {"query", query},
                                       {"insert", insert},
                                       {"replace", replace},
                                       {"put", put},
                                       {"remove_until", remove_until},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {{"stream", open_text},
                                         {"script_stream", open_script},
                                         {"node_stream", open_node},
                                         {NULL, NULL}};
    bind_class(L, stream_class, methods, close_stream);
    luaL_setfuncs(L, functions, 0);
}
