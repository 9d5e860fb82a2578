/* Looks at each gap between two tokens that an edit has touched, and mends it if need be. */
#include "stream/finish.h"

#include "js/snippet.h"
#include "stream/boundaries.h"

/* The layout and comments from index `from` up to `to`, between two significant tokens. */
typedef struct {
    size_t from, to;
    const token *left, *right; /* NULL at the stream's ends. */
    bool edited, has_break;
    bool starts_statement; /* The right token does, by its own role or by that of a hole. */
} gap;

typedef enum { KEEP, ADD_SEMICOLON, ADD_EMPTY_BODY, ADD_BREAK, CLOSE_UP } remedy;

static gap read_gap(const stream *self, size_t from) {
    gap found = {.from = from, .to = from, .left = from ? stream_at(self, from - 1) : NULL};
    for (; found.to < self->count; found.to++) {
        const token *item = stream_at(self, found.to);
        found.edited |= (item->flags & TOKEN_SEAM) != 0;
        found.starts_statement |= (item->roles & JS_STARTS_STATEMENT) != 0;
        if (token_is_significant(item)) {
            found.right = item;
            break;
        }
        found.has_break |= item->kind == FLAT_NEWLINE ||
                           (item->kind == FLAT_COMMENT && text_has_break(token_text(item)));
    }
    return found;
}

static bool lost_its_body(const gap *here) {
    const token *right = here->right;
    if (!(here->left->roles & JS_OPENS_BODY))
        return false;
    if (!right || boundaries_is_closer(right))
        return !token_is_among(right, ";");
    return (right->roles & JS_STARTS_STATEMENT) && !(right->roles & JS_STARTS_BODY) &&
           !(right->flags & TOKEN_NEW);
}

static bool starts_with_step(const stream *self, size_t index) {
    return token_is_among(stream_at(self, index), "+-") && index + 1 < self->count &&
           (stream_at(self, index + 1)->flags & TOKEN_JOINED);
}

/* What keeps the statement on the right apart from the code on the left. */
static remedy keep_apart(const stream *self, const gap *here) {
    const token *left = here->left, *right = here->right;
    bool left_is_open = left->roles & JS_OPEN_ENDED;
    if (left_is_open && js_restricts_break(token_text(left)))
        return here->has_break ? KEEP : ADD_BREAK;
    if (js_could_continue(*right->at) && !starts_with_step(self, here->to))
        return boundaries_ends_operand(self, here->from - 1) ? ADD_SEMICOLON : KEEP;
    bool could_start = right->kind != FLAT_PUNCTUATION || token_is_among(right, "{!~$+-");
    return left_is_open && could_start && !here->has_break ? ADD_SEMICOLON : KEEP;
}

static remedy choose_remedy(const stream *self, const gap *here) {
    if (!here->edited || !here->left)
        return KEEP;
    if (lost_its_body(here))
        return ADD_EMPTY_BODY;
    if (!here->right || boundaries_is_closer(here->right))
        return KEEP;
    if (here->starts_statement)
        return keep_apart(self, here);
    bool must_share_line =
        (here->left->roles & JS_AWAITS_VALUE) || (here->right->roles & JS_CLINGS_LEFT);
    return must_share_line && here->has_break ? CLOSE_UP : KEEP;
}

/* Writes any comment as a block comment on one line. */
static void print_in_line(const token *comment, buffer *out) {
    span text = span_from(token_text(comment), 2);
    if (!token_is_line_comment(comment))
        text.size -= 2;
    text = text_trim(text);
    buffer_add(out, SPAN(" /* "));
    for (size_t i = 0; i < text.size; i++) {
        if (i && text.at[i] == '/' && text.at[i - 1] == '*')
            buffer_add(out, SPAN(" "));
        buffer_add(out, char_is(text.at[i], CHAR_BREAK) ? SPAN(" ") : (span){text.at + i, 1});
    }
    buffer_add(out, SPAN(" */"));
}

static void print_closed_up(const stream *self, const gap *here, buffer *out) {
    for (size_t i = here->from; i < here->to; i++)
        if (stream_at(self, i)->kind == FLAT_COMMENT)
            print_in_line(stream_at(self, i), out);
    if (!token_is_among(here->right, "+-") || !(here->right->roles & JS_CLINGS_LEFT))
        buffer_add(out, SPAN(" "));
}

/* Leaves out each line that has a hole and nothing else but spaces. */
static void print_gap(const stream *self, const gap *here, buffer *out) {
    size_t line_start = out->size;
    bool blank = false, has_hole = false;
    for (size_t i = here->from; i < here->to; i++) {
        const token *item = stream_at(self, i);
        bool emptied = blank && has_hole;
        if (emptied && item->kind == FLAT_NEWLINE)
            out->size = line_start;
        else if (!emptied || item->kind != FLAT_SPACE)
            buffer_add(out, token_text(item));
        has_hole |= (item->flags & TOKEN_HOLE) != 0;
        blank &= item->kind == FLAT_SPACE;
        if (item->kind == FLAT_NEWLINE) {
            line_start = out->size;
            blank = true;
            has_hole = false;
        }
    }
}

/* Ends the line, and indents the next one as this one is. */
static void break_line(const stream *self, buffer *out) {
    while (out->size && char_is(out->at[out->size - 1], CHAR_BLANK))
        out->size--;
    size_t start = out->size;
    while (start && !char_is(out->at[start - 1], CHAR_BREAK))
        start--;
    size_t size = start ? text_indentation(span_from(buffer_span(out), start)).size : 0;
    buffer_add(out, self->line_ending);
    if (buffer_reserve(out, size) && out->at)
        buffer_add(out, start ? (span){out->at + start, size} : self->indentation);
}

bool stream_finish(const stream *self, buffer *out) {
    bool emptied_body = false;
    for (size_t index = 0; index <= self->count;) {
        gap here = read_gap(self, index);
        remedy chosen = choose_remedy(self, &here);
        emptied_body |= chosen == ADD_EMPTY_BODY;
        if (chosen == ADD_SEMICOLON || chosen == ADD_EMPTY_BODY)
            buffer_add(out, SPAN(";"));
        if (chosen == CLOSE_UP)
            print_closed_up(self, &here, out);
        else
            print_gap(self, &here, out);
        if (chosen == ADD_BREAK)
            break_line(self, out);
        if (here.right)
            buffer_add(out, token_text(here.right));
        index = here.to + 1;
    }
    return emptied_body;
}
