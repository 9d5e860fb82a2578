/* Work on plain strings that goes byte by byte. */
#include "bind/parts.h"

#include <inttypes.h>
#include <stdio.h>

#include "js/callable.h"
#include "js/characters.h"
#include "js/snippet.h"
#include "qml/layout.h"
#include "text/fingerprint.h"
#include "text/flat.h"
#include "text/limits.h"

static int compact(lua_State *L) {
    span code = bind_span(L, 1);
    buffer *out = bind_scratch(L);
    js_compact(code, out);
    return bind_push_buffer(L, out);
}

/* docs/language.md defines this, and it must never change. */
static int pin(lua_State *L) {
    span code = bind_span(L, 1);
    buffer *tokens = bind_scratch(L);
    flat_scanner scanner = {.end = span_end(code)};
    uint64_t parentheses = 0; /* A bit for each open bracket, the innermost lowest. */
    flat_kind kind;
    for (const char *at = code.at, *stop; at < scanner.end; at = stop) {
        stop = flat_token(&scanner, at, &kind);
        if (kind < FLAT_IDENTIFIER || (*at == ';' && !(parentheses & 1)))
            continue;
        if (*at == '(' || *at == '{')
            parentheses = parentheses << 1 | (*at == '(');
        else if (*at == ')' || *at == '}')
            parentheses >>= 1;
        for (; at < stop; at++)
            if (*at != '\r')
                BUFFER_PUSH(tokens, *at);
        buffer_add(tokens, SPAN("\n"));
    }
    if (tokens->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    char digits[sizeof "12345678"];
    (void)snprintf(digits, sizeof digits, "%08" PRIx32, fingerprint_for_pin(buffer_span(tokens)));
    lua_pushstring(L, digits);
    return 1;
}

static js_walker walk_to_last(span code) {
    js_walker last = js_walk_open(code);
    last.lexer.kind = ';';
    for (js_walker walker = last; js_walk(&walker);)
        last = walker;
    return last;
}

static int ends_in_restricted_word(lua_State *L) {
    js_walker last = walk_to_last(bind_span(L, 1));
    return bind_push_flag(L, last.lexer.kind == JS_WORD && js_restricts_break(last.word));
}

static int ends_in_operand(lua_State *L) {
    js_walker last = walk_to_last(bind_span(L, 1));
    return bind_push_flag(L, js_at_operand_end(&last) || last.lexer.kind == '}');
}

static int snippet_kind(lua_State *L) {
    static const char *const kinds[] = {"fragment", "expression", "statements"};
    lua_pushstring(L, kinds[js_read_snippet(bind_span(L, 1), NULL).kind]);
    return 1;
}

static int foreign_character(lua_State *L) {
    span code = bind_span(L, 1);
    const char *found = js_foreign_character(code);
    if (found)
        bind_push_size(L, (size_t)(found - code.at) + 1);
    else
        lua_pushnil(L);
    return 1;
}

static int canonical(lua_State *L) {
    span code = bind_span(L, 1);
    buffer *out = bind_scratch(L);
    js_canonical(code, out);
    return bind_push_buffer(L, out);
}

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

static int reindent(lua_State *L) {
    span code = bind_span(L, 1), indentation = bind_span(L, 2);
    span line_ending = lua_isnoneornil(L, 3) ? SPAN("\n") : bind_span(L, 3);
    buffer *out = bind_scratch(L);
    bool ends_in_comment = qml_reindent(code, indentation, line_ending, out);
    bind_push_buffer(L, out);
    lua_pushboolean(L, ends_in_comment);
    return 2;
}

static int ink(lua_State *L) {
    bind_push_size(L, text_ink(bind_span(L, 1)));
    return 1;
}

static int after_ink(lua_State *L) {
    span text = bind_span(L, 1);
    size_t left = bind_size(L, 2, SIZE_MAX), at = 0;
    while (at < text.size && (!char_is_ink(text.at[at]) || left--))
        at++;
    bind_push_size(L, at + 1);
    return 1;
}

static int line_starts(lua_State *L) {
    span text = bind_span(L, 1);
    const char *at = text.at, *end = span_end(text);
    enum { USUAL_LINE_SIZE = 32 };
    lua_createtable(L, (int)(text.size / USUAL_LINE_SIZE), 0);
    for (lua_Integer line = 1;; at = text_past_break(at, end)) {
        bind_push_size(L, (size_t)(at - text.at) + 1);
        lua_rawseti(L, -2, line++);
        if ((at = text_line_end(at, end)) == end)
            return 1;
    }
}

static int line_at(lua_State *L) {
    span text = bind_span(L, 1);
    size_t offset = bind_size(L, 2, text.size), line = 1;
    const char *start = text.at, *place = text.at + offset;
    for (const char *at; (at = text_line_end(start, place)) < place; line++) {
        const char *next = text_past_break(at, span_end(text));
        if (next > place)
            break;
        start = next;
    }
    bind_push_size(L, line);
    bind_push_size(L, (size_t)(start - text.at) + 1);
    return 2;
}

static int characters(lua_State *L) {
    span text = bind_span(L, 1);
    size_t count = 0, to = lua_isnone(L, 3) ? text.size : bind_size(L, 3, text.size);
    for (size_t at = lua_isnone(L, 2) ? 1 : bind_size(L, 2, SIZE_MAX); at && at <= to; at++)
        count += ((uint8_t)text.at[at - 1] & 0xC0) != 0x80;
    bind_push_size(L, count);
    return 1;
}

static int invalid_utf8(lua_State *L) {
    span text = bind_span(L, 1);
    size_t offset = lua_isnone(L, 2) ? 0 : bind_size(L, 2, text.size);
    size_t valid = offset + text_valid_prefix(span_from(text, offset));
    if (valid == text.size)
        return 0;
    bind_push_size(L, valid + 1);
    return 1;
}

static int printable(lua_State *L) {
    enum { DELETE = 0x7F };
    span text = bind_span(L, 1);
    bool is_utf8 = text_valid_prefix(text) == text.size;
    buffer *out = bind_scratch(L);
    buffer_add(out, text);
    for (char *at = out->at, *end = at + out->size; at < end; at++)
        if (((uint8_t)*at < ' ' && *at != '\t') || *at == DELETE || (!is_utf8 && char_is_wide(*at)))
            *at = '?';
    return bind_push_buffer(L, out);
}

static void set_range(lua_State *L, span text, span part, const char *from, const char *to) {
    bind_set_size(L, from, (size_t)(part.at - text.at));
    bind_set_size(L, to, (size_t)(span_end(part) - text.at));
}

static int push_callable(lua_State *L, bool in_member) {
    span text = bind_span(L, 1);
    buffer *list = bind_new_buffer(L);
    js_callable parts;
    if (!js_read_callable(text, in_member, &parts, list))
        return bind_push_optional_span(L, (span){0});
    if (list->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    lua_createtable(L, 0, 8);
    set_range(L, text, parts.parameters, "from", "to");
    set_range(L, text, parts.body, "body_from", "body_to");
    bind_set_flag(L, "arrow", parts.arrow);
    bind_set_flag(L, "parenthesised", parts.parenthesised);
    bind_set_flag(L, "braced", parts.braced);
    for (size_t i = 0; i < BUFFER_COUNT(list, js_parameter); i++) {
        lua_createtable(L, 0, 4);
        set_range(L, text, BUFFER_ITEMS(list, js_parameter)[i].whole, "from", "to");
        set_range(L, text, BUFFER_ITEMS(list, js_parameter)[i].name, "name_from", "name_to");
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

static int callable(lua_State *L) {
    return push_callable(L, false);
}

static int member_callable(lua_State *L) {
    return push_callable(L, true);
}

void bind_text(lua_State *L) {
    static const luaL_Reg functions[] = {{"compact", compact},
                                         {"ends_in_restricted_word", ends_in_restricted_word},
                                         {"member_callable", member_callable},
                                         {"ends_in_operand", ends_in_operand},
                                         {"snippet_kind", snippet_kind},
                                         {"foreign_character", foreign_character},
                                         {"characters", characters},
                                         {"canonical", canonical},
                                         {"uncomment", uncomment},
                                         {"reindent", reindent},
                                         {"ink", ink},
                                         {"pin", pin},
                                         {"printable", printable},
                                         {"after_ink", after_ink},
                                         {"line_starts", line_starts},
                                         {"line_at", line_at},
                                         {"callable", callable},
                                         {"invalid_utf8", invalid_utf8},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
