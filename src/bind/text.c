/* Work on plain strings that goes byte by byte. */
#include "bind/bind.h"

#include "qml/callable.h"
#include "qml/layout.h"
#include "qml/lexer.h"
#include "text/limits.h"

/* compact(code) -> the code without comments, and without layout outside strings */
static int compact(lua_State *L) {
    span code = bind_span(L, 1);
    buffer *out = bind_scratch(L);
    js_compact(code, out);
    return bind_push_buffer(L, out);
}

/* contains(code, text) -> see js_contains */
static int contains(lua_State *L) {
    buffer *scratch = bind_scratch(L);
    lua_pushboolean(L, js_contains(bind_span(L, 1), bind_span(L, 2), scratch));
    return scratch->failed ? bind_fail(L, OUT_OF_MEMORY) : 1;
}

/* canonical(code) -> its tokens, each followed by NUL, with the line breaks that change their
 * meaning */
static int canonical(lua_State *L) {
    js_walker walker = js_walk_open(bind_span(L, 1));
    const js_lexer *lexer = &walker.lexer;
    buffer *out = bind_scratch(L);
    for (span previous = SPAN(";"); js_walk(&walker); previous = js_text(lexer)) {
        bool after_operand = !char_among(*previous.at, ";{}");
        if (lexer->after_break &&
            ((lexer->kind == JS_STEP && after_operand) ||
             span_among(previous, "return throw break continue ")) &&
            lexer->kind != '}' && lexer->kind != ';')
            buffer_add(out, SPAN("\n"));
        buffer_add(out, js_text(lexer));
        buffer_add(out, SPAN("\0"));
    }
    return bind_push_buffer(L, out);
}

/* uncomment(code) -> the code without comments; one that held a line break leaves one */
static int uncomment(lua_State *L) {
    js_walker walker = js_walk_open(bind_span(L, 1));
    const js_lexer *lexer = &walker.lexer;
    walker.lexer.kind = ':';
    buffer *out = bind_scratch(L);
    while (js_walk(&walker)) {
        span layout = span_between(lexer->previous_stop, lexer->at);
        if (text_trim(layout).size) {
            size_t keep = 0;
            while (char_is(layout.at[layout.size - keep - 1], CHAR_BLANK | CHAR_BREAK))
                keep++;
            layout = span_from(layout, layout.size - keep);
            layout = text_has_break(layout) ? layout : lexer->after_break ? SPAN("\n") : SPAN(" ");
        }
        buffer_add(out, out->size ? layout : SPAN(""));
        buffer_add(out, js_text(lexer));
    }
    return bind_push_buffer(L, out);
}

/* reindent(code, indentation [, line_ending]) -> text, whether it ends in a line comment */
static int reindent(lua_State *L) {
    span code = bind_span(L, 1), indentation = bind_span(L, 2);
    span line_ending = lua_isnoneornil(L, 3) ? SPAN("\n") : bind_span(L, 3);
    buffer *out = bind_scratch(L);
    bool ends_in_comment = qml_reindent(code, indentation, line_ending, out);
    bind_push_buffer(L, out);
    lua_pushboolean(L, ends_in_comment);
    return 2;
}

/* ink(text) -> its count of ink */
static int ink(lua_State *L) {
    bind_push_size(L, text_ink(bind_span(L, 1)));
    return 1;
}

/* after_ink(text, count) -> the position of the ink that follows so much of it, or past the end */
static int after_ink(lua_State *L) {
    span text = bind_span(L, 1);
    size_t left = bind_size(L, 2, SIZE_MAX), at = 0;
    while (at < text.size && (!char_is_ink(text.at[at]) || left--))
        at++;
    bind_push_size(L, at + 1);
    return 1;
}

/* line_starts(text) -> the position of each line */
static int line_starts(lua_State *L) {
    span text = bind_span(L, 1);
    const char *at = text.at, *end = span_end(text);
    lua_newtable(L);
    for (lua_Integer line = 1;; at = text_past_break(at, end)) {
        bind_push_size(L, (size_t)(at - text.at) + 1);
        lua_rawseti(L, -2, line++);
        if ((at = text_line_end(at, end)) == end)
            return 1;
    }
}

/* characters(text [, from, to]) -> how many there are. Lua's utf8.len is undefined on some bytes.
 */
static int characters(lua_State *L) {
    span text = bind_span(L, 1);
    size_t count = 0, to = lua_isnone(L, 3) ? text.size : bind_size(L, 3, text.size);
    for (size_t at = lua_isnone(L, 2) ? 1 : bind_size(L, 2, SIZE_MAX); at && at <= to; at++)
        count += ((uint8_t)text.at[at - 1] & 0xC0) != 0x80;
    bind_push_size(L, count);
    return 1;
}

/* invalid_utf8(text [, offset]) -> the position of the first byte that is not UTF-8, or nothing */
static int invalid_utf8(lua_State *L) {
    span text = bind_span(L, 1);
    size_t offset = lua_isnone(L, 2) ? 0 : bind_size(L, 2, text.size);
    size_t valid = offset + text_valid_prefix(span_from(text, offset));
    if (valid == text.size)
        return 0;
    bind_push_size(L, valid + 1);
    return 1;
}

static void set_range(lua_State *L, span text, span part, const char *from, const char *to) {
    bind_set_size(L, from, (size_t)(part.at - text.at));
    bind_set_size(L, to, (size_t)(span_end(part) - text.at));
}

/* callable(text, in_member) -> its parts as offsets, with an item for each parameter; or nothing */
static int callable(lua_State *L) {
    span text = bind_span(L, 1);
    bool in_member = lua_toboolean(L, 2);
    buffer *list = bind_new_buffer(L);
    js_callable parts;
    if (!js_read_callable(text, in_member, &parts, list))
        return 0;
    if (list->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    lua_createtable(L, 0, 8);
    set_range(L, text, parts.parameters, "from", "to");
    set_range(L, text, parts.body, "body_from", "body_to");
    const char *const names[] = {"arrow", "parenthesised", "braced"};
    const bool flags[] = {parts.arrow, parts.parenthesised, parts.braced};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++) {
        lua_pushboolean(L, flags[i]);
        lua_setfield(L, -2, names[i]);
    }
    for (size_t i = 0; i < BUFFER_COUNT(list, js_parameter); i++) {
        lua_createtable(L, 0, 4);
        set_range(L, text, BUFFER_ITEMS(list, js_parameter)[i].whole, "from", "to");
        set_range(L, text, BUFFER_ITEMS(list, js_parameter)[i].name, "name_from", "name_to");
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

void bind_text(lua_State *L) {
    static const luaL_Reg functions[] = {{"compact", compact},
                                         {"contains", contains},
                                         {"characters", characters},
                                         {"canonical", canonical},
                                         {"uncomment", uncomment},
                                         {"reindent", reindent},
                                         {"ink", ink},
                                         {"after_ink", after_ink},
                                         {"line_starts", line_starts},
                                         {"callable", callable},
                                         {"invalid_utf8", invalid_utf8},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
