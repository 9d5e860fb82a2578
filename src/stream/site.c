/* Surveys a site, and lays new code out in it. splice.c decides where line breaks belong. */
#include "stream/site.h"

#include "qml/layout.h"
#include "text/limits.h"

/* In tokens, to keep splicing linear. A longer line takes the stream's own indentation, and code
 * beyond a longer gap counts as a statement's end. */
enum { LONGEST_MEASURED_LINE = 400, LONGEST_MEASURED_GAP = 100 };

/* Takes in one more token of a gap. Returns false at the gap's end. */
static bool pass(side *self, const stream *tokens, size_t index, size_t passed) {
    static const token far_away = {.at = ";", .size = 1, .kind = FLAT_PUNCTUATION};
    const token *item = stream_at(tokens, index);
    self->neighbour_index = index;
    if (token_is_significant(item) || passed == LONGEST_MEASURED_GAP) {
        self->neighbour = token_is_significant(item) ? item : &far_away;
        return false;
    }
    if (!self->has_break) {
        self->has_comment |= item->kind == FLAT_COMMENT;
        self->has_line_comment |= token_is_line_comment(item);
        self->has_hole |= (item->flags & TOKEN_HOLE) != 0;
    }
    self->has_break |= item->kind == FLAT_NEWLINE;
    self->has_layout |= item->size != 0;
    return true;
}

static side side_at(const stream *self, size_t index) {
    bool joined = index < self->count && (stream_at(self, index)->flags & TOKEN_JOINED);
    return (side){.parting = joined ? PART_BY_NOTHING : PART_BY_SPACING};
}

side site_look_left(const stream *self, size_t index) {
    side result = side_at(self, index);
    size_t passed = 0;
    while (passed < index && pass(&result, self, index - passed - 1, passed))
        passed++;
    return result;
}

side site_look_right(const stream *self, size_t index) {
    side result = side_at(self, index);
    size_t passed = 0;
    while (index + passed < self->count && pass(&result, self, index + passed, passed))
        passed++;
    return result;
}

site site_survey(const stream *self, size_t from, size_t to) {
    return (site){from, to, site_look_left(self, from), site_look_right(self, to)};
}

fragment site_read_fragment(span code) {
    fragment result = {.text = code, .first = {.at = ""}, .last = {.at = ""}};
    span trimmed = text_trim(code);
    flat_scanner scanner = {.end = span_end(trimmed)};
    flat_kind kind;
    for (const char *at = trimmed.at, *stop; at < scanner.end; at = stop) {
        stop = flat_token(&scanner, at, &kind);
        if (kind >= FLAT_IDENTIFIER)
            result.last = (token){.at = at, .size = (uint32_t)(stop - at), .kind = (uint8_t)kind};
        if (!result.first.size)
            result.first = result.last;
    }
    result.starts_with_break = text_has_break(span_between(code.at, trimmed.at));
    result.ends_with_break = text_has_break(span_between(span_end(trimmed), span_end(code)));
    return result;
}

/* Whether only spaces lie between the site and a line break on that side. */
static bool at_line_edge(const side *beside) {
    return beside->has_break && !beside->has_comment;
}

static bool needs_new_line_before(const site *place) {
    return place->left.parting == PART_BY_LINE && !at_line_edge(&place->left);
}

static bool needs_new_line_after(const site *place) {
    return place->right.parting == PART_BY_LINE && !place->right.has_break;
}

/* The indentation of the token's line. Its `at` is NULL if that line's start is out of sight. */
static span line_indentation(const stream *self, size_t index) {
    size_t stop = index > LONGEST_MEASURED_LINE ? index - LONGEST_MEASURED_LINE : 0;
    while (index > stop && stream_at(self, index - 1)->kind != FLAT_NEWLINE)
        index--;
    if (!index || stream_at(self, index - 1)->kind != FLAT_NEWLINE)
        return (span){0};
    while (index < self->count && !stream_at(self, index)->size)
        index++;
    bool indented = index < self->count && stream_at(self, index)->kind == FLAT_SPACE;
    return indented ? token_text(stream_at(self, index)) : SPAN("");
}

/* Puts the indentation of the new code's lines in `out`. Returns how much of that the right
 * neighbour needs, if it comes to start a line. */
static size_t choose_indentation(const stream *self, const site *place, buffer *out) {
    const token *next = place->right.neighbour;
    bool before_closer = token_is_among(next, "})]");
    bool opens_line = needs_new_line_before(place);
    bool like_next_line = opens_line && place->right.has_break && next && !before_closer;
    span model =
        line_indentation(self, like_next_line ? place->right.neighbour_index : place->from);
    buffer_add(out, model.at ? model : self->indentation);
    size_t outer = out->size;
    bool after_opener =
        opens_line && !like_next_line && token_is_among(place->left.neighbour, "{([");
    bool above_closer = before_closer && at_line_edge(&place->left) && needs_new_line_after(place);
    bool opens_body = self->is_body && !model.at && opens_line;
    if (after_opener || above_closer || opens_body)
        buffer_add(out, self->indent_unit);
    if (self->is_body && !next)
        return self->indentation.size < out->size ? self->indentation.size : out->size;
    return before_closer ? outer : out->size;
}

static void drop_spaces_before(stream *self, size_t index) {
    while (index > 0 && stream_at(self, index - 1)->kind == FLAT_SPACE)
        stream_empty_token(self, --index);
}

static void drop_spaces_after(stream *self, size_t index) {
    while (index < self->count && stream_at(self, index)->kind == FLAT_SPACE)
        stream_empty_token(self, index++);
}

static bool needs_space(const side *between, const token *left, const token *right) {
    if (!left || !right || between->has_layout || between->parting != PART_BY_SPACING)
        return false;
    if (left->kind == FLAT_NUMBER && token_is_among(right, "."))
        return true;
    return !token_is_among(left, ".([") && !token_is_among(right, ".,;)]");
}

static void add_line_start(const stream *self, span indentation, buffer *out) {
    buffer_add(out, self->line_ending);
    buffer_add(out, indentation);
}

size_t site_fill(stream *self, site place, const fragment *code) {
    buffer text = {0}, margin = {0};
    if (place.left.has_line_comment)
        place.left.parting = PART_BY_LINE;
    size_t next_margin = choose_indentation(self, &place, &margin);
    span indentation = buffer_span(&margin);
    if (needs_new_line_before(&place)) {
        drop_spaces_before(self, place.from);
        add_line_start(self, indentation, &text);
    } else if (at_line_edge(&place.left) && place.right.neighbour) {
        buffer_add(&text, span_from(indentation, next_margin));
    } else if (needs_space(&place.left, place.left.neighbour, &code->first)) {
        buffer_add(&text, SPAN(" "));
    }
    bool ends_in_comment = qml_reindent(code->text, indentation, self->line_ending, &text);
    bool space_follows = false;
    if (ends_in_comment ? !at_line_edge(&place.right) : needs_new_line_after(&place)) {
        drop_spaces_after(self, place.to);
        add_line_start(self, span_before(indentation, next_margin), &text);
    } else {
        space_follows = needs_space(&place.right, &code->last, place.right.neighbour);
    }
    if (text.failed || margin.failed)
        self->failure = OUT_OF_MEMORY;
    size_t cursor = stream_put(self, place.from, place.to, buffer_span(&text));
    if (space_follows)
        stream_put(self, cursor, cursor, SPAN(" "));
    buffer_free(&text);
    buffer_free(&margin);
    return cursor;
}
