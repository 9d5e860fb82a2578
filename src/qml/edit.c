/* Inserting, removing, rewriting and moving members, in terms of the journal's three changes. */
#include "qml/edit.h"

#include "qml/adopt.h"
#include "qml/journal.h"
#include "qml/layout.h"
#include "qml/parser.h"
#include "text/limits.h"

enum { SIBLINGS_ASKED_FOR_INDENTATION = 8 };

/* A point between children: behind `after`, or at the start. */
typedef struct {
    qml_document *document;
    qml_node *parent, *after;
} spot;

static qml_node *next_node(spot here) {
    return here.after ? here.after->next : here.parent->first;
}

/* The layout that follows the spot: the next node's lead, or the parent's tail. */
static span following(spot here) {
    return next_node(here) ? next_node(here)->shape.lead : here.parent->shape.tail;
}

static void set_following(spot here, span text) {
    qml_node *node = next_node(here) ? next_node(here) : here.parent;
    qml_shape shape = node->shape;
    *(node == here.parent ? &shape.tail : &shape.lead) = text;
    qml_reshape(here.document, node, &shape);
}

static bool at_file_start(spot here) {
    return !here.after && !here.parent->parent &&
           here.parent->shape.head.size <= BYTE_ORDER_MARK.size &&
           !span_starts_with(here.parent->shape.head, SPAN("#!"));
}

static void add_gap(spot *here, span text) {
    qml_node *gap = text.size ? qml_new_node(here->document, QML_GAP) : NULL;
    if (!gap)
        return;
    gap->shape.lead = text;
    qml_link(here->document, gap, here->parent, here->after);
    if (!here->document->failure)
        here->after = gap;
}

/* Moves the spot `size` bytes into the layout that follows it. */
static void step_over(spot *here, size_t size) {
    span text = following(*here);
    if (size) {
        set_following(*here, span_from(text, size));
        add_gap(here, span_before(text, size));
    }
}

static span member_indentation(spot here) {
    qml_node *back = here.after, *ahead = next_node(here);
    for (int asked = 0; asked < SIBLINGS_ASKED_FOR_INDENTATION; asked++) {
        back = qml_member_back_from(back);
        if (back && text_has_break(back->shape.lead))
            return qml_indentation(back);
        ahead = qml_member_from(ahead);
        if (ahead && text_has_break(ahead->shape.lead))
            return qml_indentation(ahead);
        back = back ? back->previous : NULL;
        ahead = ahead ? ahead->next : NULL;
    }
    if (!here.parent->parent)
        return SPAN("");
    return qml_join(here.document, qml_indentation(here.parent), qml_indent_unit(here.parent));
}

/* Makes whatever follows the spot start a new line. */
static void break_line(spot here) {
    span text = following(here);
    bool file_ends = !next_node(here) && !here.parent->parent && !text.size;
    if (file_ends || qml_read_lines(text).starts_with_break)
        return;
    span indentation = next_node(here) ? member_indentation(here) : qml_indentation(here.parent);
    span line_start = qml_join(here.document, here.document->line_ending, indentation);
    set_following(
        here, qml_join(here.document, line_start, span_from(text, text_indentation(text).size)));
}

static spot open_cursor(qml_document *document, qml_cursor cursor) {
    spot here = {document, cursor.parent, cursor.anchor};
    if (!cursor.before)
        return here;
    here.after = cursor.anchor ? cursor.anchor->previous : cursor.parent->last;
    qml_lines lines = qml_read_lines(following(here));
    /* A comment on the file's first line is a heading, and stays first. */
    if (lines.has_break && (cursor.anchor || lines.has_comment))
        step_over(&here, cursor.anchor ? lines.attached_break : lines.content_break);
    return here;
}

static void set_separator(qml_document *document, qml_shape *shape, span separator) {
    span trail = shape->trail;
    size_t stop = shape->separator_stop;
    if (stop)
        trail = qml_join(document, span_before(trail, stop - 1), span_from(trail, stop));
    shape->trail = qml_join(document, separator, trail);
    shape->separator_stop = document->failure ? 0 : (uint32_t)separator.size;
}

/* Gives an item of a list or an enum its comma if, and only if, another follows. */
static void mend_comma(qml_document *document, qml_node *from) {
    qml_node *node = qml_member_back_from(from);
    if (document->failure || !node || !qml_has_commas(node->parent))
        return;
    bool wanted = qml_member_from(node->next) != NULL;
    if (wanted == (node->shape.separator_stop != 0))
        return;
    qml_shape shape = node->shape;
    set_separator(document, &shape, wanted ? SPAN(",") : SPAN(""));
    qml_reshape(document, node, &shape);
}

/* `ink` of the code stands before the text that the holder's children were parsed from. */
static const qml_writing *new_writing(qml_document *document, const qml_node *holder, qml_code code,
                                      size_t ink) {
    size_t skipped = qml_run_at(code.runs, code.run_count, ink), count = code.run_count - skipped;
    qml_writing *self = arena_take(&document->memory, sizeof *self + count * sizeof *code.runs);
    if (!self) {
        document->failure = OUT_OF_MEMORY;
        return NULL;
    }
    const char *start = holder->first ? holder->first->shape.lead.at : holder->shape.tail.at;
    self->text = span_between(start, span_end(holder->shape.tail));
    self->count = count;
    for (size_t i = 0; i < count; i++) {
        self->runs[i] = code.runs[skipped + i];
        self->runs[i].ink = i ? self->runs[i].ink - (uint32_t)ink : 0;
    }
    self->runs[0].from += (uint32_t)ink - code.runs[skipped].ink;
    return self;
}

static void assign_origins(qml_node *holder, const qml_writing *writing, uint32_t origin) {
    const char *counted = writing->text.at;
    size_t ink = 0;
    for (qml_node *node = holder->first; node; node = qml_following(holder, node, true)) {
        if (!origin && writing->count > 1) {
            ink += text_ink(span_between(counted, node->shape.head.at));
            counted = node->shape.head.at;
        }
        size_t run = origin ? 0 : qml_run_at(writing->runs, writing->count, ink);
        node->shape.origin = origin ? origin : writing->runs[run].origin;
        node->shape.writing = writing;
    }
}

static qml_node *parse_code(qml_document *document, const qml_node *parent, qml_code code,
                            size_t ink, qml_error *error) {
    qml_node *holder = qml_parse_children(document, parent, code.text, error);
    if (!holder || !code.run_count)
        return holder;
    const qml_writing *writing = new_writing(document, holder, code, ink);
    if (!writing)
        return NULL;
    assign_origins(holder, writing, code.origin);
    return holder;
}

/* Links `first` and its later siblings, then the comments in `tail`. */
static void link_all(spot *here, qml_node *first, span tail) {
    for (qml_node *node = first, *next; node && !here->document->failure; node = next) {
        next = node->next;
        qml_link(here->document, node, here->parent, here->after);
        if (!here->document->failure)
            here->after = node;
    }
    span comments = text_trim(tail);
    if (comments.size)
        add_gap(here, span_between(tail.at, span_end(comments)));
}

/* Whether the code may join an enum that is written on one line. */
static bool stays_in_line(spot here, span code) {
    return here.parent->shape.holds == QML_HOLDS_VALUES &&
           !text_has_break(here.parent->shape.tail) && !text_has_break(text_trim(code)) &&
           !memchr(code.at, '/', code.size);
}

/* Whether the layout has a line with nothing at all on it. */
static bool has_empty_line(span layout) {
    const char *end = span_end(layout);
    for (const char *at = layout.at; (at = text_line_end(at, end)) < end;) {
        at = text_past_break(at, end);
        if (at < end && char_is(*at, CHAR_BREAK))
            return true;
    }
    return false;
}

/* Inserts the code. If `moved` is given, the code is its text, and that node takes its place. */
static void place(spot here, qml_code code, qml_node *moved, qml_range *result, qml_error *error) {
    qml_document *document = here.document;
    bool in_line = stays_in_line(here, code.text);
    span indentation = in_line ? SPAN(" ") : member_indentation(here);
    buffer text = {0};
    span trimmed = text_trim(code.text);
    bool blank_after =
        !in_line && has_empty_line(span_between(span_end(trimmed), span_end(code.text)));
    if (!in_line && has_empty_line(span_between(code.text.at, trimmed.at)))
        buffer_add(&text, document->line_ending);
    if (!in_line && !at_file_start(here))
        buffer_add(&text, document->line_ending);
    buffer_add(&text, indentation);
    qml_reindent(code.text, indentation, document->line_ending, &text);
    if (text.failed)
        document->failure = OUT_OF_MEMORY;
    code.text = buffer_span(&text);
    qml_node *holder = parse_code(document, here.parent, code, 0, error);
    buffer_free(&text);
    if (!holder)
        return;
    spot start = here;
    if (moved && (!holder->first || holder->first->next)) {
        document->failure = "it cannot stand there";
    } else if (moved) {
        qml_link(document, moved, here.parent, here.after);
        holder->first->shape.origin = moved->shape.origin;
        qml_adopt(document, moved, holder->first);
        here.after = moved;
    } else {
        link_all(&here, holder->first, holder->shape.tail);
    }
    if (document->failure || here.after == start.after)
        return;
    if (blank_after)
        add_gap(&here, document->line_ending);
    if (!in_line)
        break_line(here);
    mend_comma(document, start.after);
    mend_comma(document, here.after);
    *result = (qml_range){next_node(start), here.after};
}

static qml_node *take_out(qml_document *document, qml_node *node) {
    spot here = {document, node->parent, node->previous};
    span lead = node->shape.lead;
    qml_lines lines = qml_read_lines(lead);
    qml_unlink(document, node);
    if (document->failure)
        return NULL;
    add_gap(&here, lines.has_break     ? span_before(lead, lines.last_break)
                   : lines.has_comment ? lead
                                       : SPAN(""));
    span rest = following(here);
    if (at_file_start(here) && rest.size && char_is(*rest.at, CHAR_BREAK))
        set_following(here, span_between(text_past_break(rest.at, span_end(rest)), span_end(rest)));
    else if (lines.has_break)
        break_line(here);
    mend_comma(document, here.after);
    return here.after;
}

static size_t begin(qml_document *document, qml_error *error) {
    *error = (qml_error){0};
    buffer_clear(&document->remarks);
    document->failure = NULL;
    return document->mark;
}

static bool commit(qml_document *document, size_t mark, qml_error *error) {
    if (document->failure)
        *error = (qml_error){.message = document->failure};
    document->failure = NULL;
    if (error->message)
        qml_seek(document, mark);
    return !error->message;
}

bool qml_insert(qml_document *document, qml_cursor cursor, qml_code code, qml_range *result,
                qml_error *error) {
    size_t mark = begin(document, error);
    *result = (qml_range){0};
    if (text_trim(code.text).size)
        place(open_cursor(document, cursor), code, NULL, result, error);
    return commit(document, mark, error);
}

bool qml_remove(qml_document *document, qml_node *node, qml_node **before_hole, qml_error *error) {
    size_t mark = begin(document, error);
    *before_hole = take_out(document, node);
    return commit(document, mark, error);
}

/* Hands the old member's separator and trailing comment on to the last of its successors. Returns
 * whether the line must end there. */
static bool inherit_trail(qml_document *document, const qml_node *old, qml_shape *last) {
    qml_shape bare = old->shape;
    bool had_separator = bare.separator_stop != 0;
    set_separator(document, &bare, SPAN(""));
    last->trail.size = text_trim(last->trail).size ? last->trail.size : 0;
    bool own_comment = last->trail.size > last->separator_stop;
    bool shares_line = old->next && !qml_read_lines(old->next->shape.lead).has_break;
    if (last->open_ended && !last->separator_stop && (had_separator || shares_line))
        set_separator(document, last, SPAN(";"));
    if (had_separator && span_equal(last->trail, SPAN(";"))) {
        last->trail = old->shape.trail;
        last->separator_stop = old->shape.separator_stop;
    } else {
        last->trail = qml_join(document, last->trail,
                               own_comment && text_has_break(bare.trail) ? SPAN("") : bare.trail);
    }
    return own_comment;
}

static void rewrite_member(qml_document *document, qml_node *node, qml_node *holder,
                           qml_range *result) {
    spot here = {document, node->parent, node};
    qml_node *first = holder->first;
    bool comments_follow = text_trim(holder->shape.tail).size != 0;
    bool ends_line = inherit_trail(document, node, &holder->last->shape) || comments_follow;
    span lead = first->shape.lead;
    first->shape.lead = node->shape.lead;
    if (text_trim(lead).size)
        first->shape.lead =
            qml_join(document, node->shape.lead, span_between(text_trim(lead).at, span_end(lead)));
    qml_adopt(document, node, first);
    link_all(&here, first->next, holder->shape.tail);
    if (ends_line)
        break_line(here);
    mend_comma(document, here.after);
    *result = (qml_range){node, here.after};
}

static void rewrite_file(qml_document *document, qml_code code, qml_error *error) {
    qml_node *root = document->root;
    span head = span_starts_with(code.text, root->shape.head) ? root->shape.head : SPAN("");
    code.text = span_from(code.text, head.size);
    qml_node *holder = parse_code(document, root, code, text_ink(head), error);
    error->ink += text_ink(head);
    for (size_t i = 0; i < BUFFER_COUNT(&document->remarks, qml_error); i++)
        BUFFER_ITEMS(&document->remarks, qml_error)[i].ink += text_ink(head);
    if (!holder)
        return;
    holder->shape.kind = QML_DOCUMENT;
    holder->shape.head = head;
    holder->edited = true;
    qml_adopt(document, root, holder);
}

bool qml_rewrite(qml_document *document, qml_node *node, qml_code code, qml_range *result,
                 qml_error *error) {
    size_t mark = begin(document, error);
    qml_node *holder = NULL;
    *result = (qml_range){node, node};
    if (node == document->root)
        rewrite_file(document, code, error);
    else
        holder = parse_code(document, node->parent, code, 0, error);
    if (holder && holder->first)
        rewrite_member(document, node, holder, result);
    else if (holder)
        *result = (qml_range){NULL, take_out(document, node)};
    return commit(document, mark, error);
}

/* Takes the comment lines that touch the node from above out of its lead, and adds them to `out`.
 */
static void lift_comments(qml_document *document, qml_node *node, buffer *out) {
    qml_shape shape = node->shape;
    qml_lines lines = qml_read_lines(shape.lead);
    if (!lines.has_break || lines.attached_break == lines.last_break)
        return;
    buffer_add(out, span_from(span_before(shape.lead, lines.last_break), lines.attached_break));
    shape.lead = qml_join(document, span_before(shape.lead, lines.attached_break),
                          span_from(shape.lead, lines.last_break));
    qml_reshape(document, node, &shape);
}

bool qml_move(qml_document *document, qml_node *node, qml_cursor cursor, qml_error *error) {
    size_t mark = begin(document, error);
    qml_shape bare = node->shape;
    set_separator(document, &bare, SPAN(""));
    buffer text = {0}, runs = {0};
    document->has_moves = true;
    lift_comments(document, node, &text);
    buffer_add(&text, SPAN("\n"));
    buffer_add(&text, qml_indentation(node));
    qml_add_run(&runs, (qml_origin_run){0, 0, 0});
    qml_read_origins(node, text_ink(buffer_span(&text)), &runs);
    qml_print(node, &text);
    buffer_add(&text, bare.trail);
    if (text.failed || runs.failed)
        document->failure = OUT_OF_MEMORY;
    take_out(document, node);
    qml_range result;
    qml_code code = {buffer_span(&text), BUFFER_ITEMS(&runs, qml_origin_run),
                     BUFFER_COUNT(&runs, qml_origin_run), 0};
    if (!document->failure)
        place(open_cursor(document, cursor), code, node, &result, error);
    buffer_free(&runs);
    buffer_free(&text);
    return commit(document, mark, error);
}
