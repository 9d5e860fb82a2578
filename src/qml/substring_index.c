/* A value is filed under each run of four bytes that it has, layout aside. Only members with a name
 * that has been asked about are. */
#include "qml/substring_index.h"

#include <stdlib.h>

#include "js/lexer.h"
#include "text/fingerprint.h"
#include "text/postings.h"

enum { RUN_SIZE = 4, MOST_NAMES = 64 };

struct qml_substrings {
    postings nodes;
    size_t name_count;
    uint64_t names[MOST_NAMES]; /* As fingerprints. */
};

/* Goes through the runs of a text. */
typedef struct {
    span rest;
    uint32_t bytes;
    size_t seen;
} run_reader;

static bool next_run(run_reader *self) {
    while (self->rest.size) {
        char byte = *self->rest.at;
        self->rest = span_from(self->rest, 1);
        if (char_is(byte, CHAR_BLANK | CHAR_BREAK))
            continue;
        self->bytes = self->bytes << 8 | (uint8_t)byte;
        if (++self->seen >= RUN_SIZE)
            return true;
    }
    return false;
}

static uint32_t run_key(uint64_t name, const run_reader *run) {
    return (uint32_t)fingerprint_number(name + run->bytes);
}

/* An object or a list that has changed within is suspected of any text. */
static uint32_t container_key(uint64_t name) {
    return (uint32_t)name;
}

static uint32_t origin_key(uint32_t origin) {
    return (uint32_t)fingerprint_number(origin);
}

static void file_runs(struct qml_substrings *self, uint64_t name, span text, const qml_node *node) {
    for (run_reader run = {.rest = text}; next_run(&run);)
        postings_add(&self->nodes, run_key(name, &run), (uintptr_t)node);
}

static void file_value(qml_document *document, uint64_t name, qml_node *node) {
    struct qml_substrings *self = document->substrings;
    buffer printed = {0};
    span value = qml_value_text(node, &printed);
    file_runs(self, name, value, node);
    /* A text is also found across comments and wide spaces. */
    js_compact(value, buffer_clear(&document->scratch));
    if (document->scratch.size != value.size)
        file_runs(self, name, buffer_span(&document->scratch), node);
    self->nodes.failed |= document->scratch.failed || printed.failed;
    buffer_free(&printed);
}

static void file_origin(struct qml_substrings *self, const qml_node *node) {
    uint32_t origin = node->shape.origin;
    if (origin && node->parent && node->parent->shape.origin != origin)
        postings_add(&self->nodes, origin_key(origin), (uintptr_t)node);
}

static bool knows_name(const struct qml_substrings *self, uint64_t name) {
    for (size_t i = 0; i < self->name_count; i++)
        if (self->names[i] == name)
            return true;
    return false;
}

void qml_substrings_note(qml_document *document, qml_node *node) {
    if (!document->substrings)
        return;
    uint64_t name = fingerprint(node->shape.name, 0);
    if (node->shape.has_value && knows_name(document->substrings, name))
        file_value(document, name, node);
    file_origin(document->substrings, node);
    /* A node that is given another origin may leave its members at the top of theirs. */
    for (const qml_node *child = node->first; child; child = child->next)
        file_origin(document->substrings, child);
}

void qml_substrings_note_change(qml_document *document, const qml_node *node) {
    for (; document->substrings && node; node = node->parent) {
        uint64_t name = fingerprint(node->shape.name, 0);
        if (node->shape.holds && knows_name(document->substrings, name))
            postings_add(&document->substrings->nodes, container_key(name), (uintptr_t)node);
    }
}

void qml_substrings_drop(qml_document *document) {
    if (document->substrings)
        postings_free(&document->substrings->nodes);
    free(document->substrings);
    document->substrings = NULL;
}

static bool open_substrings(qml_document *document) {
    if (document->substrings)
        return true;
    document->substrings = calloc(1, sizeof *document->substrings);
    qml_node *root = document->root;
    for (qml_node *node = root; document->substrings && node;
         node = qml_following(root, node, true))
        file_origin(document->substrings, node);
    return document->substrings != NULL;
}

static bool learn_name(qml_document *document, span name, uint64_t print) {
    struct qml_substrings *self = document->substrings;
    if (knows_name(self, print))
        return true;
    if (self->name_count == MOST_NAMES)
        return false;
    self->names[self->name_count++] = print;
    qml_node *root = document->root;
    for (qml_node *node = root; node; node = qml_following(root, node, true))
        if (node->shape.has_value && span_equal(node->shape.name, name))
            file_value(document, print, node);
    return true;
}

static bool add_candidates(postings_list list, qml_candidates *found) {
    if (list.all->failed)
        return false;
    for (uintptr_t address; postings_next(&list, &address);) {
        if (found->count == QML_MOST_CANDIDATES)
            return false;
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): it was filed as an address */
        found->nodes[found->count++] = (qml_node *)address;
    }
    return true;
}

bool qml_candidates_containing(qml_document *document, span name, span text,
                               qml_candidates *found) {
    uint64_t print = fingerprint(name, 0);
    if (!open_substrings(document) || !learn_name(document, name, print))
        return false;
    const postings *nodes = &document->substrings->nodes;
    /* A value need not have the text's final `;`. */
    if (text.size && text.at[text.size - 1] == ';')
        text.size--;
    postings_list rarest = {0};
    for (run_reader run = {.rest = text}; next_run(&run);) {
        postings_list list = postings_under(nodes, run_key(print, &run));
        if (!rarest.all || list.most < rarest.most)
            rarest = list;
    }
    found->count = 0;
    return rarest.all && add_candidates(rarest, found) &&
           add_candidates(postings_under(nodes, container_key(print)), found);
}

bool qml_candidates_made_by(qml_document *document, uint32_t origin, qml_candidates *found) {
    found->count = 0;
    return open_substrings(document) &&
           add_candidates(postings_under(&document->substrings->nodes, origin_key(origin)), found);
}
