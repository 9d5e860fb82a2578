/* Reads an edit's intent from its code and from where it goes. */
#include "stream/intent.h"

#include "js/snippet.h"
#include "stream/boundaries.h"

const char INTENT_MAY_EMPTY_BODY[] = "may empty a body";

static bool has_role(const token *item, unsigned roles) {
    return item && (item->roles & roles);
}

static bool is_between_statements(const stream *self, const site *place) {
    const token *left = place->left.neighbour, *right = place->right.neighbour;
    bool ends_count = self->is_body || self->is_script;
    bool after_statement =
        left ? has_role(left, JS_ENDS_STATEMENT | JS_OPENS_LIST | JS_OPENS_BODY) : ends_count;
    if (!right)
        return after_statement && ends_count;
    return after_statement && (has_role(right, JS_STARTS_STATEMENT) || boundaries_is_closer(right));
}

static bool is_restricted(const token *item) {
    return item && js_restricts_break(token_text(item));
}

/* Whether code on the line of a bare `return` is to be its value, even though it could be a
 * statement: the `return` has just been inserted, or its `;` is still to come. */
static bool is_value(const site *place, const fragment *code) {
    const token *left = place->left.neighbour;
    if (!is_restricted(left) || place->left.has_break || code->starts_with_break)
        return false;
    return (left->flags & TOKEN_NEW) || token_is_among(place->right.neighbour, ";");
}

/* If only `return` is inserted before a statement, that statement becomes its value. */
static bool is_lone_prefix(const site *place, const fragment *code) {
    return code->first.at == code->last.at && is_restricted(&code->last) &&
           !code->ends_with_break && !place->right.has_break &&
           has_role(place->right.neighbour, JS_STARTS_STATEMENT);
}

/* After `a`, the code `[0].start()` may go on from it, or be the next statement. */
static bool may_go_on(const stream *self, const site *place, const fragment *code) {
    if (!place->left.neighbour || place->left.has_break || code->starts_with_break)
        return false;
    return token_is_among(&code->first, "([") && !js_starts_afresh(code->text) &&
           boundaries_ends_operand(self, place->left.neighbour_index);
}

static void doubt_body(stream *self, const site *place, js_snippet snippet) {
    if (!has_role(place->left.neighbour, JS_OPENS_BODY))
        return;
    if (has_role(place->right.neighbour, JS_STARTS_BODY))
        self->doubt = "the new code becomes the body of an `if` or a loop, and the old body then "
                      "always runs; add braces";
    else if (snippet.statement_count > 1)
        self->doubt =
            "only the first of the new statements is the body of the `if` or the loop; add braces";
}

static intent fragment_intent(const stream *self, const site *place, const fragment *code,
                              js_snippet snippet) {
    intent meant = {0};
    bool touches_right = !code->ends_with_break && !place->right.has_break;
    bool before_statement = has_role(place->right.neighbour, JS_STARTS_STATEMENT);
    bool starts_line = code->starts_with_break || place->left.has_break;
    bool is_callee =
        snippet.kind == JS_EXPRESSION && code->last.kind == FLAT_IDENTIFIER && before_statement;
    if (touches_right && (is_restricted(&code->last) || is_callee))
        meant.last_roles = JS_AWAITS_VALUE;
    /* Such as `(a || b).` before `start()`. */
    if (before_statement && starts_line && token_is_among(&code->first, "([") &&
        token_is_among(&code->last, ".=&|?:,("))
        meant.first_roles = JS_STARTS_STATEMENT;
    if (span_among(text_trim(code->text), "++ -- ") && place->left.neighbour &&
        !place->left.has_break && boundaries_ends_operand(self, place->left.neighbour_index))
        meant.first_roles = JS_CLINGS_LEFT;
    return meant;
}

intent intent_of_insertion(stream *self, const site *place, const fragment *code, bool own_line) {
    bool between = is_between_statements(self, place);
    js_snippet snippet = between ? js_read_snippet(code->text, NULL) : (js_snippet){0};
    bool is_whole =
        snippet.kind == JS_STATEMENTS && !is_value(place, code) && !is_lone_prefix(place, code);
    if (is_whole && !own_line && may_go_on(self, place, code)) {
        self->doubt = "the new code goes on from the statement before it; if it is a statement of "
                      "its own, start it with `;`";
        is_whole = false;
    }
    if (is_whole)
        doubt_body(self, place, snippet);
    intent meant =
        is_whole ? (intent){.is_whole = true} : fragment_intent(self, place, code, snippet);
    bool starts_next_line = code->starts_with_break && snippet.kind == JS_FRAGMENT;
    meant.leaves_bare =
        between && is_restricted(place->left.neighbour) && (is_whole || starts_next_line);
    return meant;
}

intent intent_of_replacement(stream *self, const site *place, const fragment *code) {
    const token *first = site_look_right(self, place->from).neighbour,
                *last = site_look_left(self, place->to).neighbour;
    if (place->from == place->to || !first || !last)
        return (intent){0};
    bool takes_whole = has_role(first, JS_STARTS_STATEMENT) && is_between_statements(self, place);
    js_snippet snippet = takes_whole ? js_read_snippet(code->text, NULL) : (js_snippet){0};
    if (snippet.kind == JS_STATEMENTS) {
        doubt_body(self, place, snippet);
        return (intent){.is_whole = true, .leaves_bare = true};
    }
    if (!code->first.size) {
        if (has_role(place->left.neighbour, JS_OPENS_BODY))
            self->doubt = INTENT_MAY_EMPTY_BODY;
        return (intent){.first_roles = takes_whole ? 0 : first->roles & JS_STARTS_STATEMENT};
    }
    intent meant = {.first_roles = first->roles & (JS_STARTS_STATEMENT | JS_STARTS_BODY),
                    .leaves_bare = has_role(first, JS_STARTS_STATEMENT)};
    if (has_role(first, JS_CLINGS_LEFT) && token_is_among(&code->first, "+-="))
        meant.first_roles |= JS_CLINGS_LEFT;
    if (is_restricted(&code->last) &&
        !is_between_statements(self, &(site){0, 0, {.neighbour = last}, place->right}))
        meant.last_roles = JS_AWAITS_VALUE;
    else if (span_equal(token_text(last), token_text(&code->last)))
        meant.last_roles =
            last->roles & (JS_ENDS_STATEMENT | JS_OPEN_ENDED | JS_OPENS_LIST | JS_OPENS_BODY);
    else if (has_role(last, JS_OPEN_ENDED) &&
             (code->last.kind != FLAT_PUNCTUATION || token_is_among(&code->last, ")]")))
        meant.last_roles = JS_ENDS_STATEMENT | JS_OPEN_ENDED;
    return meant;
}

void intent_record(stream *self, intent meant, size_t from, size_t to) {
    if (self->failure)
        return;
    if (meant.is_whole) {
        boundaries_of_new_code(self, from, to);
        return;
    }
    /* Where there is no code, the hole or the comment keeps the roles. */
    while (from + 1 < to && !token_is_significant(stream_at(self, from)))
        from++;
    while (from + 1 < to && !token_is_significant(stream_at(self, to - 1)))
        to--;
    stream_at(self, from)->roles |= (uint8_t)meant.first_roles;
    stream_at(self, to - 1)->roles |= (uint8_t)meant.last_roles;
}
