/* The layout of code that goes into a stream or leaves it. */
#include "stream/splice.h"

#include "qml/layout.h"
#include "qml/lexer.h"
#include "text/limits.h"

/* In tokens, to keep splicing linear. A longer line takes the stream's own indentation, and code
 * beyond a longer gap counts as a statement's end. */
enum { LONGEST_MEASURED_LINE = 400, LONGEST_MEASURED_GAP = 100 };

/* What lies on one side of a place in the stream. */
typedef struct {
    const token *code; /* The nearest significant token. */
    size_t code_index;
    bool has_break, has_layout, has_hole;
    bool has_comment; /* Nearer than any line break, as is the next. */
    bool has_line_comment;
} side;

/* New code, as its layout decisions see it. */
typedef struct {
    span text;
    token first, last; /* Its outer significant tokens; of kind FLAT_SPACE if it has none. */
    bool starts_with_break, ends_with_break;
} fragment;

typedef struct {
    size_t from, to;
    side left, right;
    bool left_break, right_break; /* Whether one is wanted, be it there already or not. */
    bool joined_left, joined_right;
} splice;

static bool is_line_comment(const token *item) {
    return item->kind == FLAT_COMMENT && item->at[1] == '/';
}

static side look(const stream *self, size_t index, bool leftwards) {
    static const token far_away = {";", 1, FLAT_PUNCTUATION, 0};
    side result = {0};
    for (int passed = 0; leftwards ? index > 0 : index < self->count; passed++) {
        result.code_index = leftwards ? --index : index++;
        const token *item = stream_at(self, result.code_index);
        if (token_is_significant(item) || passed == LONGEST_MEASURED_GAP) {
            result.code = token_is_significant(item) ? item : &far_away;
            break;
        }
        result.has_comment |= !result.has_break && item->kind == FLAT_COMMENT;
        result.has_line_comment |= !result.has_break && is_line_comment(item);
        result.has_hole |= !result.has_break && (item->flags & TOKEN_HOLE);
        result.has_break |= item->kind == FLAT_NEWLINE;
        result.has_layout |= item->size != 0;
    }
    return result;
}

/* Whether only spaces lie between the place and a line break on that side. */
static bool at_line_edge(const side *beside) {
    return beside->has_break && !beside->has_comment;
}

static fragment read_fragment(span code) {
    fragment result = {.text = code, .first = {.at = ""}, .last = {.at = ""}};
    span trimmed = text_trim(code);
    flat_scanner scanner = {.end = span_end(trimmed)};
    flat_kind kind;
    for (const char *at = trimmed.at, *stop; at < scanner.end; at = stop) {
        stop = flat_token(&scanner, at, &kind);
        if (kind >= FLAT_IDENTIFIER)
            result.last = (token){at, (uint32_t)(stop - at), (uint8_t)kind, 0};
        if (!result.first.size)
            result.first = result.last;
    }
    result.starts_with_break = text_has_break(span_between(code.at, trimmed.at));
    result.ends_with_break = text_has_break(span_between(span_end(trimmed), span_end(code)));
    return result;
}

static bool forbids_break_after(const token *item) {
    return item && span_among(token_text(item), "return throw ");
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
    return !js_word_takes_operand(token_text(left)) &&
           !span_among(token_text(left), "var let const function async property readonly ");
}

static span line_indentation(const stream *self, size_t index, bool *known) {
    size_t stop = index > LONGEST_MEASURED_LINE ? index - LONGEST_MEASURED_LINE : 0;
    while (index > stop && stream_at(self, index - 1)->kind != FLAT_NEWLINE)
        index--;
    *known = index && stream_at(self, index - 1)->kind == FLAT_NEWLINE;
    if (!*known)
        return self->indentation;
    while (index < self->count && !stream_at(self, index)->size)
        index++;
    bool indented = index < self->count && stream_at(self, index)->kind == FLAT_SPACE;
    return indented ? token_text(stream_at(self, index)) : SPAN("");
}

static void empty_token(stream *self, size_t index) {
    token *item = stream_at(self, index);
    self->size -= item->size;
    *item = (token){"", 0, FLAT_SPACE, 0};
}

static void drop_spaces(stream *self, size_t index, bool leftwards) {
    while (leftwards ? index > 0 : index < self->count) {
        size_t at = leftwards ? --index : index++;
        if (stream_at(self, at)->kind != FLAT_SPACE)
            break;
        empty_token(self, at);
    }
}

static bool needs_space(const token *left, const token *right) {
    if (!left || !right)
        return false;
    if (left->kind == FLAT_NUMBER && token_is_among(right, "."))
        return true;
    return !token_is_among(left, ".([") && !token_is_among(right, ".,;)]");
}

/* The indentation of the new code's lines, in `out`. Returns how much of it the next token needs.
 */
static size_t choose_indentation(const stream *self, const splice *place, buffer *out) {
    bool known, closer = token_is_among(place->right.code, "})]");
    bool opens_line = place->left_break && !at_line_edge(&place->left);
    bool like_next = opens_line && place->right.has_break && place->right.code && !closer;
    buffer_add(out,
               line_indentation(self, like_next ? place->right.code_index : place->from, &known));
    size_t outer = out->size;
    bool after_opener = opens_line && !like_next && token_is_among(place->left.code, "{([");
    bool above_closer =
        closer && at_line_edge(&place->left) && place->right_break && !place->right.has_break;
    if (after_opener || above_closer || (self->is_body && !known && opens_line))
        buffer_add(out, self->indent_unit);
    if (self->is_body && !place->right.code)
        return self->indentation.size < out->size ? self->indentation.size : out->size;
    return closer ? outer : out->size;
}

static void add_line_start(const stream *self, span indentation, buffer *out) {
    buffer_add(out, self->line_ending);
    buffer_add(out, indentation);
}

static size_t put_code(stream *self, splice place, const fragment *code) {
    buffer text = {0}, margin = {0};
    place.left_break |= place.left.has_line_comment;
    size_t next_margin = choose_indentation(self, &place, &margin);
    span indentation = buffer_span(&margin);
    if (place.left_break && !at_line_edge(&place.left)) {
        drop_spaces(self, place.from, true);
        add_line_start(self, indentation, &text);
    } else if (at_line_edge(&place.left) && place.right.code) {
        buffer_add(&text, span_from(indentation, next_margin));
    } else if (!place.left.has_layout && !place.joined_left &&
               needs_space(place.left.code, &code->first)) {
        buffer_add(&text, SPAN(" "));
    }
    bool ends_in_comment = qml_reindent(code->text, indentation, self->line_ending, &text);
    bool space = false;
    if (ends_in_comment ? !at_line_edge(&place.right)
                        : place.right_break && !place.right.has_break) {
        drop_spaces(self, place.to, false);
        add_line_start(self, span_before(indentation, next_margin), &text);
    } else {
        space = !place.right.has_layout && !place.joined_right &&
                needs_space(&code->last, place.right.code);
    }
    if (text.failed || margin.failed)
        self->failure = OUT_OF_MEMORY;
    size_t cursor = stream_put(self, place.from, place.to, buffer_span(&text));
    if (space)
        stream_put(self, cursor, cursor, SPAN(" "));
    buffer_free(&text);
    buffer_free(&margin);
    return cursor;
}

static bool is_joined(const stream *self, size_t index) {
    return index < self->count && (stream_at(self, index)->flags & TOKEN_JOINED);
}

static splice survey(const stream *self, size_t from, size_t to) {
    return (splice){.from = from,
                    .to = to,
                    .left = look(self, from, true),
                    .right = look(self, to, false),
                    .joined_left = is_joined(self, from),
                    .joined_right = is_joined(self, to)};
}

/* Whether the code can only go on from an expression. */
static bool continues(const fragment *code) {
    return token_is_among(&code->first, ".,;)]?:&|*%<>=^") ||
           span_among(text_trim(code->text), "++ -- ");
}

static bool gets_own_line(const stream *self, const splice *place, const fragment *code) {
    const token *left = place->left.code, *right = place->right.code;
    if (!self->is_body || (left && continues(code)))
        return false;
    if (left && right)
        return self->own_line_at == place->from + 1 && !token_is_among(left, ".([,=");
    bool fills_hole = place->left.has_hole || place->right.has_hole;
    return !fills_hole || (!left && !right) || are_two_statements(left, &code->first) ||
           are_two_statements(&code->last, right);
}

/* Where in the layout around the cursor the code belongs. */
static size_t settle(const stream *self, const splice *place) {
    const token *left = place->left.code;
    size_t index = place->from;
    if (self->is_body && !place->right.code && !place->left.has_hole &&
        !forbids_break_after(left)) {
        while (index && stream_at(self, index - 1)->kind <= FLAT_NEWLINE)
            index--;
    }
    if (place->left_break && !look(self, index, true).has_break) {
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

size_t stream_insert(stream *self, size_t cursor, span text) {
    if (!text_trim(text).size)
        return cursor;
    fragment code = read_fragment(text);
    splice place = survey(self, cursor, cursor);
    /* Code that goes on from a member's value belongs before that member's `;`. */
    if (place.left.code && (place.left.code->flags & TOKEN_ENDS_MEMBER) &&
        token_is_among(&code.first, ".?:&|*%<>=^+-/([")) {
        cursor = place.left.code_index;
        place = survey(self, cursor, cursor);
    }
    bool own_line = gets_own_line(self, &place, &code);
    bool in_hole = place.left.has_hole || place.right.has_hole;
    bool keeps_break = place.left.has_break && (place.right.code || !self->is_body) &&
                       (!in_hole || are_two_statements(&code.last, place.right.code));
    bool wanted_after = own_line || keeps_break || self->break_owed_at == cursor + 1;
    bool left_break = own_line || code.starts_with_break ||
                      (place.right.has_break && are_two_statements(place.left.code, &code.first) &&
                       !token_is_among(place.left.code, "+-}"));
    place.left_break = left_break = left_break && !forbids_break_after(place.left.code);
    size_t settled = settle(self, &place);
    if (settled != cursor)
        place = survey(self, settled, settled);
    bool held_back = wanted_after && forbids_break_after(&code.last);
    place.left_break = left_break;
    place.right_break = code.ends_with_break || (wanted_after && !held_back);
    cursor = put_code(self, place, &code);
    self->break_owed_at = held_back && !code.ends_with_break ? cursor + 1 : 0;
    self->own_line_at = own_line && !held_back ? cursor + 1 : 0;
    return cursor;
}

/* The `;` after the range, if the range takes all of that member; else the stream's count. */
static size_t orphaned_semicolon(const stream *self, size_t from, size_t to) {
    side right = look(self, to, false);
    if (right.code && (right.code->flags & TOKEN_ENDS_MEMBER))
        for (size_t i = from; i < to; i++)
            if (stream_at(self, i)->flags & TOKEN_STARTS_MEMBER)
                return right.code_index;
    return self->count;
}

static bool would_fuse(const splice *place) {
    const char *operators = "+-*/<>=&|!?%^";
    const token *left = place->left.code, *right = place->right.code;
    if (place->left.has_layout || place->right.has_layout || place->joined_left ||
        place->joined_right)
        return false;
    return (is_word_or_literal(left) && is_word_or_literal(right)) ||
           (token_is_among(left, operators) && token_is_among(right, operators));
}

size_t stream_remove(stream *self, size_t from, size_t to) {
    if (from == to)
        return from;
    size_t semicolon = orphaned_semicolon(self, from, to);
    side left = look(self, from, true);
    /* A member that shares a line with its neighbours still has to be parted from them. */
    if (semicolon < self->count && (left.has_break || token_is_among(left.code, "{;}")))
        empty_token(self, semicolon);
    splice place = survey(self, from, to);
    bool space = would_fuse(&place);
    bool after_hole = from && (stream_at(self, from - 1)->flags & TOKEN_HOLE);
    size_t cursor = stream_put(self, from - after_hole, to, SPAN(""));
    if (space)
        stream_put(self, cursor, cursor, SPAN(" "));
    self->break_owed_at = self->own_line_at = 0;
    return cursor;
}

size_t stream_remove_until(stream *self, size_t cursor, size_t to) {
    size_t last = to;
    while (cursor < to && stream_at(self, cursor)->kind <= FLAT_NEWLINE)
        cursor++;
    while (last > cursor && stream_at(self, last - 1)->kind <= FLAT_NEWLINE)
        last--;
    side left = look(self, cursor, true), right = look(self, last, false);
    bool keep_layout =
        to == self->count || !left.has_layout ||
        (right.has_break && (left.has_break || are_two_statements(left.code, right.code)));
    return stream_remove(
        self, cursor,
        keep_layout && !forbids_break_after(to < self->count ? left.code : NULL) ? last : to);
}

size_t stream_replace(stream *self, size_t from, size_t to, span text) {
    if (!text_trim(text).size)
        return stream_remove(self, from, to);
    fragment code = read_fragment(text);
    splice place = survey(self, from, to);
    place.left_break = code.starts_with_break && !forbids_break_after(place.left.code);
    place.right_break = code.ends_with_break;
    self->break_owed_at = self->own_line_at = 0;
    return put_code(self, place, &code);
}

void stream_finish(const stream *self, buffer *out) {
    size_t line_start = out->size;
    bool blank = false, has_hole = false;
    for (size_t i = 0; i < self->count; i++) {
        const token *item = stream_at(self, i);
        bool emptied = blank && has_hole;
        if (emptied && item->kind == FLAT_NEWLINE)
            out->size = line_start;
        else if (!emptied || item->kind != FLAT_SPACE)
            buffer_add(out, token_text(item));
        has_hole |= item->flags & TOKEN_HOLE;
        blank &= item->kind == FLAT_SPACE;
        if (item->kind == FLAT_NEWLINE) {
            line_start = out->size;
            blank = true;
            has_hole = false;
        }
    }
}
