/* Finds nodes by plain facts. */
#include "qml/search.h"

#include "js/lexer.h"
#include "qml/index.h"
#include "qml/ordinals.h"
#include "text/limits.h"

/* Building the index costs about as much as this many scans of the document. */
enum { SCANS_BEFORE_INDEX = 16, WORK_BEFORE_INDEX = 4096 };

static bool has_part(qml_document *document, qml_node *node, span part) {
    buffer printed = {0};
    bool has = js_contains(qml_value_text(node, &printed), part, buffer_clear(&document->scratch));
    document->scratch.failed |= printed.failed;
    buffer_free(&printed);
    return has;
}

static bool is_wanted_member(qml_document *document, qml_node *node, const qml_filter *filter) {
    if (!span_equal(node->shape.name, filter->member))
        return false;
    if (!filter->value.at && !filter->part.at)
        return true;
    bool is_wanted = filter->value.at ? span_equal(qml_compact_value(document, node), filter->value)
                                      : has_part(document, node, filter->part);
    if (document->scratch.failed)
        document->failure = OUT_OF_MEMORY;
    return is_wanted;
}

static bool is_nth(qml_document *document, const qml_node *node, size_t ordinal) {
    return node->shape.type.size &&
           qml_nth_object(document, qml_owner(node), node->shape.type, ordinal) == node;
}

static bool passes(qml_document *document, const qml_node *node, const qml_filter *filter) {
    if (node->shape.kind == QML_GAP || (filter->word.at && !qml_is_called(node, filter->word)))
        return false;
    if (filter->ordinal && !is_nth(document, node, filter->ordinal))
        return false;
    if (!filter->member.at)
        return true;
    qml_lookup found = qml_index_child(document, node, filter->member);
    if (found.known)
        return found.only && is_wanted_member(document, found.only, filter);
    for (qml_node *child = node->first; child; child = child->next, document->search_work++)
        if (is_wanted_member(document, child, filter))
            return true;
    return false;
}

static bool enters(const qml_node *node, const qml_filter *filter) {
    if (node->shape.holds == QML_HOLDS_ELEMENTS)
        return filter->lists;
    return filter->deep && node->shape.holds == QML_HOLDS_MEMBERS;
}

static bool reaches(const qml_node *root, const qml_node *node, const qml_filter *filter) {
    for (node = node->parent; node && node != root; node = node->parent)
        if (!enters(node, filter))
            return false;
    return node != NULL;
}

/* Whether only the children of `root` are asked for, by their name or type. */
static bool is_plain(const qml_document *document, const qml_node *root, const qml_filter *filter) {
    if (!document->index || !filter->word.at || filter->deep)
        return false;
    qml_lookup lists = filter->lists ? qml_index_child(document, root, QML_INDEX_LISTS)
                                     : (qml_lookup){.known = true};
    return lists.known && !lists.only;
}

/* The first child with that name or type. Asking again does not pass the same children again. */
static qml_node *first_called(qml_document *document, const qml_node *root, span word) {
    const qml_bookmark *bookmark = &document->bookmark;
    bool resumes = bookmark->passed && bookmark->parent == root && span_equal(bookmark->word, word);
    qml_node *node = resumes ? bookmark->passed->next : root->first;
    while (node && !qml_is_called(node, word))
        node = node->next;
    if (node && node->previous)
        document->bookmark = (qml_bookmark){root, node->previous,
                                            span_equal(node->shape.name, word) ? node->shape.name
                                                                               : node->shape.type};
    return node;
}

/* The one node in the whole document that could pass, if the index can tell. */
static qml_lookup sole_candidate(const qml_document *document, const qml_filter *filter) {
    qml_lookup found = {0};
    if (filter->member.at)
        found = qml_index_value(document, filter->member, filter->value);
    if (found.only)
        found.only = found.only->parent;
    return !found.known && filter->word.at ? qml_index_child(document, NULL, filter->word) : found;
}

static qml_lookup nth_candidate(qml_document *document, const qml_node *root,
                                const qml_filter *filter) {
    const qml_node *owner = root->shape.holds == QML_HOLDS_ELEMENTS ? root->parent : root;
    return (qml_lookup){.known = true,
                        .only = qml_nth_object(document, owner, filter->word, filter->ordinal)};
}

qml_node *qml_search(qml_document *document, qml_node *root, const qml_node *after,
                     const qml_filter *filter) {
    size_t enough_work = document->node_count * SCANS_BEFORE_INDEX + WORK_BEFORE_INDEX;
    if (!document->index && (QMLDIFF_ALWAYS_INDEX || document->search_work > enough_work)) {
        document->search_work = 0;
        qml_index_build(document);
    }
    /* A node that the caller looked at and passed over is work too. */
    document->search_work += after != NULL;
    qml_lookup found = filter->ordinal && filter->word.at ? nth_candidate(document, root, filter)
                                                          : sole_candidate(document, filter);
    bool plain = !found.known && is_plain(document, root, filter);
    if (plain)
        found = qml_index_child(document, root, filter->word);
    qml_node *node = found.only;
    if (found.known)
        return !after && node && reaches(root, node, filter) && passes(document, node, filter)
                   ? node
                   : NULL;
    if (after)
        node = qml_following(root, after, enters(after, filter));
    else
        node = plain ? first_called(document, root, filter->word) : root->first;
    for (; node && !passes(document, node, filter); document->search_work++)
        node = qml_following(root, node, enters(node, filter));
    return node;
}
