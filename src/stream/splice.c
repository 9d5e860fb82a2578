/* Decides what parts new code from its neighbours. site.h explains the terms. */
#include "stream/splice.h"

#include "js/script.h"
#include "stream/intent.h"

static bool restricts_break(const token *item) {
    return item && js_restricts_break(token_text(item));
}

static bool awaits_value(const token *item) {
    return restricts_break(item) && !(item->roles & JS_ENDS_STATEMENT);
}

static bool is_word_or_literal(const token *item) {
    return item && token_is_significant(item) &&
           (item->kind != FLAT_PUNCTUATION || *item->at == '$');
}

/* Whether only a line break could let `right` follow `left`. */
static bool are_two_statements(const token *left, const token *right) {
    if (!is_word_or_literal(right) || span_among(token_text(right), "in instanceof of as on "))
        return false;
    if (!is_word_or_literal(left))
        return token_is_among(left, ")]+-}");
    return !js_takes_operand(token_text(left)) &&
           !span_among(token_text(left), "var let const function async property readonly ");
}

/* Whether the code can only go on from an expression. */
static bool continues(const fragment *code) {
    return token_is_among(&code->first, ".,;)]?:&|*%<>=^") ||
           span_among(text_trim(code->text), "++ -- ");
}

static stream_sequel sequel_at(const stream *self, size_t cursor) {
    return self->sequel_cursor == cursor ? self->sequel : SEQUEL_NONE;
}

static bool fills_hole(const site *place) {
    return place->left.has_hole || place->right.has_hole;
}

/* Code at either end of a function's body gets a line of its own, and so does its sequel. */
static bool gets_own_line(const stream *self, const site *place, const fragment *code) {
    const token *left = place->left.neighbour, *right = place->right.neighbour;
    if (!self->is_body || (left && continues(code)))
        return false;
    if (left && right)
        return sequel_at(self, place->from) == SEQUEL_OWN_LINE && !token_is_among(left, ".([,=");
    return !fills_hole(place) || (!left && !right) || are_two_statements(left, &code->first) ||
           are_two_statements(&code->last, right);
}

static bool wants_break_before(const site *place, const fragment *code) {
    const token *left = place->left.neighbour;
    bool follows_statement = place->right.has_break && are_two_statements(left, &code->first) &&
                             !token_is_among(left, "+-}");
    return code->starts_with_break || follows_statement;
}

/* A line break before the cursor also stays between the new code and what follows. */
static bool keeps_break_after(const stream *self, const site *place, const fragment *code) {
    if (!place->left.has_break || (self->is_body && !place->right.neighbour))
        return false;
    return !fills_hole(place) || are_two_statements(&code->last, place->right.neighbour);
}

/* Where in the gap around the cursor the code belongs. */
static size_t index_in_gap(const stream *self, const site *place, bool break_before) {
    size_t index = place->from;
    bool at_body_end = self->is_body && !place->right.neighbour;
    if (at_body_end && !place->left.has_hole && !restricts_break(place->left.neighbour)) {
        while (index && stream_at(self, index - 1)->kind <= FLAT_NEWLINE)
            index--;
    }
    if (break_before && !site_look_left(self, index).has_break) {
        /* A comment that ends the line stays with the code that it is about. */
        size_t ahead = index;
        while (ahead < self->count && (stream_at(self, ahead)->kind == FLAT_SPACE ||
                                       stream_at(self, ahead)->kind == FLAT_COMMENT))
            ahead++;
        if (ahead < self->count && stream_at(self, ahead)->kind == FLAT_NEWLINE)
            return ahead;
    }
    return index;
}

/* Code that goes on from a member's value belongs before that member's `;`. */
static site insertion_site(const stream *self, size_t cursor, const fragment *code) {
    site place = site_survey(self, cursor, cursor);
    const token *left = place.left.neighbour;
    if (left && (left->flags & TOKEN_ENDS_MEMBER) &&
        token_is_among(&code->first, ".?:&|*%<>=^+-/(["))
        return site_survey(self, place.left.neighbour_index, place.left.neighbour_index);
    return place;
}

size_t stream_insert(stream *self, size_t cursor, span text) {
    if (!text_trim(text).size)
        return cursor;
    fragment code = site_read_fragment(text);
    site place = insertion_site(self, cursor, &code);
    bool own_line = gets_own_line(self, &place, &code);
    intent meant = intent_of_insertion(self, &place, &code, own_line);
    bool break_before = own_line || wants_break_before(&place, &code);
    if (restricts_break(place.left.neighbour))
        break_before = meant.leaves_bare;
    bool break_after = own_line || keeps_break_after(self, &place, &code) ||
                       sequel_at(self, place.from) == SEQUEL_OWES_BREAK;
    stream_sequel sequel = own_line ? SEQUEL_OWN_LINE : SEQUEL_NONE;
    if (break_after && restricts_break(&code.last)) {
        break_after = false;
        sequel = code.ends_with_break ? SEQUEL_NONE : SEQUEL_OWES_BREAK;
    }
    size_t index = index_in_gap(self, &place, break_before);
    if (index != place.from)
        place = site_survey(self, index, index);
    if (break_before)
        place.left.parting = PART_BY_LINE;
    if (break_after || code.ends_with_break)
        place.right.parting = PART_BY_LINE;
    self->sequel = sequel;
    self->sequel_cursor = site_fill(self, place, &code);
    intent_record(self, meant, place.from, self->sequel_cursor);
    return self->sequel_cursor;
}

/* If the range is a whole member, the `;` after it goes too, unless its neighbours need it. */
static void drop_orphaned_semicolon(stream *self, const site *place) {
    const token *right = place->right.neighbour;
    bool parted_anyway = place->left.has_break || token_is_among(place->left.neighbour, "{;}");
    if (!right || !(right->flags & TOKEN_ENDS_MEMBER) || !parted_anyway)
        return;
    for (size_t i = place->from; i < place->to; i++) {
        if (stream_at(self, i)->flags & TOKEN_STARTS_MEMBER) {
            stream_empty_token(self, place->right.neighbour_index);
            return;
        }
    }
}

static bool would_fuse(const token *left, const token *right) {
    const char *operators = "+-*/<>=&|!?%^";
    if (left && left->kind == FLAT_NUMBER && token_is_among(right, "."))
        return true;
    return (is_word_or_literal(left) && is_word_or_literal(right)) ||
           (token_is_among(left, operators) && token_is_among(right, operators));
}

static bool is_empty_gap(const side *gap) {
    return !gap->has_layout && gap->parting == PART_BY_SPACING;
}

size_t stream_remove(stream *self, size_t from, size_t to) {
    if (from == to)
        return from;
    site place = site_survey(self, from, to);
    intent meant = intent_of_replacement(self, &place, &(fragment){.text = SPAN("")});
    drop_orphaned_semicolon(self, &place);
    place.right = site_look_right(self, to);
    bool needs_space = is_empty_gap(&place.left) && is_empty_gap(&place.right) &&
                       would_fuse(place.left.neighbour, place.right.neighbour);
    bool after_hole = from && (stream_at(self, from - 1)->flags & TOKEN_HOLE);
    if (after_hole)
        meant.first_roles |= stream_at(self, --from)->roles;
    size_t cursor = stream_put(self, from, to, SPAN(""));
    intent_record(self, meant, from, cursor);
    if (needs_space)
        stream_put(self, cursor, cursor, SPAN(" "));
    self->sequel = SEQUEL_NONE;
    return cursor;
}

size_t stream_remove_until(stream *self, size_t cursor, size_t to) {
    size_t code_stop = to;
    while (cursor < to && stream_at(self, cursor)->kind <= FLAT_NEWLINE)
        cursor++;
    while (code_stop > cursor && stream_at(self, code_stop - 1)->kind <= FLAT_NEWLINE)
        code_stop--;
    if (to == self->count)
        return stream_remove(self, cursor, code_stop);
    side left = site_look_left(self, cursor), right = site_look_right(self, code_stop);
    bool break_is_needed =
        right.has_break && (left.has_break || are_two_statements(left.neighbour, right.neighbour));
    bool keep_right_gap = (!left.has_layout || break_is_needed) && !awaits_value(left.neighbour);
    return stream_remove(self, cursor, keep_right_gap ? code_stop : to);
}

size_t stream_replace(stream *self, size_t from, size_t to, span text) {
    if (!text_trim(text).size)
        return stream_remove(self, from, to);
    fragment code = site_read_fragment(text);
    site place = site_survey(self, from, to);
    intent meant = intent_of_replacement(self, &place, &code);
    if (code.starts_with_break && (meant.leaves_bare || !restricts_break(place.left.neighbour)))
        place.left.parting = PART_BY_LINE;
    else if (!would_fuse(place.left.neighbour, &code.first))
        place.left.parting = PART_BY_NOTHING;
    if (code.ends_with_break)
        place.right.parting = PART_BY_LINE;
    else if (!would_fuse(&code.last, place.right.neighbour))
        place.right.parting = PART_BY_NOTHING;
    self->sequel = SEQUEL_NONE;
    size_t cursor = site_fill(self, place, &code);
    intent_record(self, meant, from, cursor);
    return cursor;
}
