/* Applies, records and takes back changes. */
#include "qml/journal.h"

#include "qml/index.h"
#include "qml/ordinals.h"
#include "text/limits.h"

static void mark_edited(qml_node *node) {
    for (; node && !node->edited; node = node->parent)
        node->edited = true;
}

static void mark_new_names(qml_node *parent) {
    for (; parent; parent = parent->parent) {
        parent->has_new_names = true;
        if (!qml_is_group(parent))
            break;
    }
}

static void attach(qml_document *document, qml_node *node, qml_node *parent, qml_node *after) {
    node->parent = parent;
    node->previous = after;
    node->next = after ? after->next : parent->first;
    *(after ? &after->next : &parent->first) = node;
    *(node->next ? &node->next->previous : &parent->last) = node;
    mark_edited(parent);
    mark_new_names(parent);
    qml_index_tree(document, node, 1);
    qml_ordinals_forget(document, node);
}

static void detach(qml_document *document, qml_node *node, qml_node *parent) {
    qml_index_tree(document, node, -1);
    qml_ordinals_forget(document, node);
    mark_edited(parent);
    *(node->previous ? &node->previous->next : &parent->first) = node->next;
    *(node->next ? &node->next->previous : &parent->last) = node->previous;
    node->parent = node->previous = node->next = NULL;
}

static bool same_span(span a, span b) {
    return a.at == b.at && a.size == b.size;
}

static void exchange_shape(qml_document *document, qml_node *node, qml_shape *other) {
    bool same_head = same_span(node->shape.head, other->head);
    mark_edited(same_head && same_span(node->shape.tail, other->tail) ? node->parent : node);
    if (!same_head) {
        qml_index_node(document, node, -1);
        qml_ordinals_forget(document, node);
    }
    qml_shape previous = node->shape;
    node->shape = *other;
    *other = previous;
    if (same_head)
        return;
    qml_ordinals_forget(document, node);
    /* An object may have become a group, or the other way round. */
    mark_new_names(node);
    mark_new_names(node->parent);
    qml_index_node(document, node, 1);
}

static void play(qml_document *document, const qml_change *change, bool forward) {
    if (change->kind == QML_RESHAPED)
        exchange_shape(document, change->node, change->other_shape);
    else if ((change->kind == QML_LINKED) == forward)
        attach(document, change->node, change->parent, change->after);
    else
        detach(document, change->node, change->parent);
    document->positions_known = false;
}

static void record(qml_document *document, qml_change change) {
    if (document->failure)
        return;
    change.previous = (uint32_t)document->mark;
    change.only_layout |= change.node->shape.kind == QML_GAP;
    document->journal.failed = false;
    BUFFER_PUSH(&document->journal, change);
    if (document->journal.failed) {
        document->failure = OUT_OF_MEMORY;
        return;
    }
    document->mark = qml_last_mark(document);
    play(document, &change, true);
}

void qml_link(qml_document *document, qml_node *node, qml_node *parent, qml_node *after) {
    record(document,
           (qml_change){.kind = QML_LINKED, .node = node, .parent = parent, .after = after});
}

void qml_unlink(qml_document *document, qml_node *node) {
    record(document, (qml_change){.kind = QML_UNLINKED,
                                  .node = node,
                                  .parent = node->parent,
                                  .after = node->previous});
}

void qml_reshape(qml_document *document, qml_node *node, const qml_shape *shape) {
    span copy = qml_join(document, (span){(const char *)shape, sizeof *shape}, SPAN(""));
    record(document, (qml_change){.kind = QML_RESHAPED,
                                  .node = node,
                                  .parent = node->parent,
                                  .other_shape = (qml_shape *)(void *)copy.at,
                                  .only_layout = span_equal(node->shape.head, shape->head)});
}

void qml_seek(qml_document *document, size_t mark) {
    /* A change is always later than the one it follows, so the later side steps back until the two
     * meet. The target's side leaves a trail of `next` marks to come forward on. */
    size_t forward = 0;
    while (document->mark != mark) {
        if (document->mark > mark) {
            const qml_change *change = qml_change_at(document, document->mark);
            play(document, change, false);
            document->mark = change->previous;
        } else {
            qml_change *change = qml_change_at(document, mark);
            change->next = (uint32_t)forward;
            forward = mark;
            mark = change->previous;
        }
    }
    for (; forward; forward = qml_change_at(document, forward)->next) {
        play(document, qml_change_at(document, forward), true);
        document->mark = forward;
    }
}
