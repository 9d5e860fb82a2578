/* Matches a node's old children with its new ones. */
#include "qml/adopt.h"

#include "qml/journal.h"

/* How far to look for a partner. A miss only costs a node its identity. */
enum { LOOKAHEAD = 24 };

static bool same_key(const qml_node *a, const qml_node *b) {
    return a->shape.kind == b->shape.kind && span_equal(a->shape.name, b->shape.name) &&
           span_equal(a->shape.type, b->shape.type);
}

static span whole_text(const qml_node *node) {
    const qml_shape *shape = &node->shape;
    return shape->holds ? span_between(shape->head.at, span_end(shape->tail)) : shape->head;
}

static bool same_text(const qml_node *a, const qml_node *b) {
    bool comparable = (!a->edited || !a->shape.holds) && (!b->edited || !b->shape.holds);
    return comparable && span_equal(whole_text(a), whole_text(b));
}

static qml_node *find_ahead(qml_node *from, const qml_node *like,
                            bool (*alike)(const qml_node *, const qml_node *)) {
    for (int step = 0; from && step < LOOKAHEAD; from = from->next, step++)
        if (alike(from, like))
            return from;
    return NULL;
}

/* The old child, from `old` on, that `fresh` is the new form of. */
static qml_node *partner(qml_node *old, qml_node *fresh) {
    qml_node *found = find_ahead(old, fresh, same_text);
    if (found && (found == old || !old || !find_ahead(fresh->next, old, same_text)))
        return found;
    found = find_ahead(old, fresh, same_key);
    return found && !find_ahead(fresh->next, found, same_text) ? found : NULL;
}

/* Unlinks the children from `old` up to `kept`. */
static void drop_until(qml_document *document, qml_node *old, const qml_node *kept) {
    for (qml_node *next; old && old != kept && !document->failure; old = next) {
        next = old->next;
        qml_unlink(document, old);
    }
}

static void adopt_children(qml_document *document, qml_node *node, const qml_node *fresh) {
    qml_node *placed = NULL;
    for (qml_node *child = fresh->first, *next; child && !document->failure; child = next) {
        next = child->next;
        qml_node *old = placed ? placed->next : node->first, *kept = partner(old, child);
        if (kept) {
            drop_until(document, old, kept);
            qml_adopt(document, kept, child);
        } else {
            qml_link(document, child, node, placed);
        }
        placed = kept ? kept : child;
    }
    if (!document->failure)
        drop_until(document, placed ? placed->next : node->first, NULL);
}

/* Not inlined, so that the recursion's frames do not hold a shape each. */
__attribute__((noinline)) static void take_shape(qml_document *document, qml_node *node,
                                                 const qml_node *fresh, bool unchanged) {
    qml_shape shape = unchanged ? node->shape : fresh->shape;
    shape.lead = fresh->shape.lead;
    shape.trail = fresh->shape.trail;
    shape.separator_stop = fresh->shape.separator_stop;
    bool renamed_id = span_equal(shape.name, SPAN("id")) && !unchanged;
    if (node->shape.kind == shape.kind && span_equal(node->shape.name, shape.name) && !renamed_id)
        shape.origin = node->shape.origin;
    if (!unchanged || !span_equal(shape.lead, node->shape.lead) ||
        !span_equal(shape.trail, node->shape.trail))
        qml_reshape(document, node, &shape);
}

void qml_adopt(qml_document *document, qml_node *node, qml_node *fresh) {
    bool unchanged = same_text(node, fresh);
    take_shape(document, node, fresh, unchanged);
    if (!unchanged)
        adopt_children(document, node, fresh);
}
