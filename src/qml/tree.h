/* A lossless tree of QML. Its nodes are members, and their text is spans of the source. */
#ifndef QML_TREE_H
#define QML_TREE_H

#include "text/arena.h"
#include "text/buffer.h"
#include "text/chars.h"

typedef enum {
    QML_DOCUMENT,
    QML_GAP, /* No member: comments and blank lines that an edit has set apart. */
    QML_PRAGMA,
    QML_IMPORT,
    QML_OBJECT,
    QML_BINDING,
    QML_PROPERTY,
    QML_COMPONENT,
    QML_ON, /* Behavior on x { } */
    QML_FUNCTION,
    QML_SIGNAL,
    QML_ENUM,
    QML_ENUM_VALUE,
    QML_REQUIRED,
} qml_kind;

/* What a node's children are. `header: Bar { }` is one node, which holds Bar's members. */
typedef enum {
    QML_HOLDS_NOTHING,
    QML_HOLDS_FILE,
    QML_HOLDS_MEMBERS,
    QML_HOLDS_ELEMENTS, /* The objects of a list. Commas part these and the next kind. */
    QML_HOLDS_VALUES,   /* The values of an enum. */
} qml_holds;

/* The words that may stand in a property's declaration, as bits. */
enum {
    QML_DEFAULT = 1,
    QML_READONLY = 2,
    QML_IS_REQUIRED = 4,
    QML_FINAL = 8,
    QML_VIRTUAL = 16,
    QML_OVERRIDE = 32,
    QML_ALIAS = 64,
};

/* All of a node that an edit can exchange. It prints as lead, head, children, tail, trail. */
typedef struct {
    uint8_t kind, holds;
    uint8_t modifiers;
    bool has_value : 1;
    bool open_ended : 1; /* It needs a `;` before another member on its line. */
    uint32_t origin;     /* The caller's number for the edit that made it; 0 if none did. */
    span name, type;
    span lead;  /* Layout and comments, from the line break that ends the line before. */
    span head;  /* A leaf's text, or a container's up to its bracket and that line's comment. */
    span tail;  /* A container's last layout and its closing bracket. */
    span trail; /* The `;` or `,`, and a comment that ends the line. */
    uint32_t name_at, name_stop; /* Offsets in the head. */
    uint32_t declared_at;        /* Past the annotations. */
    uint32_t type_at;            /* Of a property. Its type reaches up to its name. */
    uint32_t value_at;           /* An object's type, a list's `[`, a function's `{`, or a value. */
    uint32_t separator_stop;     /* The offset in the trail just past its separator, or 0. */
    const struct qml_writing *writing; /* That its text comes from, or NULL: see origins.h. */
} qml_shape;

/* What a search reads comes first, so that it mostly shares one cache line. */
typedef struct qml_node {
    struct qml_node *next, *first;
    qml_shape shape;
    struct qml_node *parent, *previous, *last;
    text_position position; /* See qml_position. */
    uint32_t source_at;     /* Its offset in the parsed file, if it has no origin. */
    bool edited : 1;        /* Its text, from head to tail, is no longer one span. */
    bool has_new_names : 1; /* A member has come or changed, here or in a group of it. */
    bool is_counted : 1;    /* See ordinals.c. */
    unsigned handle : 24;   /* The caller's number for it, or 0. LIMIT_MEMBERS fits. */
} qml_node;

/* No child of `parent`, up to and including `passed`, has this name or type. The index keeps it
 * true. */
typedef struct {
    const qml_node *parent, *passed;
    span word;
} qml_bookmark;

typedef struct {
    arena memory;
    span source, line_ending;
    buffer own_source; /* The source's memory, if that is to be freed with the document. */
    qml_node *root;
    size_t node_count;
    unsigned handle_count; /* The caller's. */
    buffer journal;
    size_t mark; /* The journal entry that was applied last, counted from 1. */
    struct qml_index *index;
    struct qml_ordinals *ordinals;
    qml_bookmark bookmark;
    size_t search_work;
    bool positions_known;
    bool has_moves;
    buffer scratch;
    buffer remarks;      /* The qml_error for each thing in the latest new code that Qt lacks. */
    const char *failure; /* Set when memory or a limit stops an edit, which is then taken back. */
} qml_document;

/* A failure, with its place in the text that was parsed where it has one. */
typedef struct {
    const char *message;
    bool has_place;
    size_t offset, ink;
} qml_error;

void qml_free(qml_document *document);
/* These two set the document's failure when they fail. */
qml_node *qml_new_node(qml_document *document, qml_kind kind);
span qml_join(qml_document *document, span first, span second);

static inline bool qml_is_called(const qml_node *node, span word) {
    return span_equal(node->shape.name, word) || span_equal(node->shape.type, word);
}

/* Whether it is a group of properties, such as `anchors { }`, rather than an object. */
bool qml_is_group(const qml_node *node);

static inline bool qml_has_commas(const qml_node *node) {
    return node->shape.holds >= QML_HOLDS_ELEMENTS;
}

/* Its parent or, in a list, the list's. */
static inline qml_node *qml_owner(const qml_node *node) {
    qml_node *above = node->parent;
    return above && above->shape.holds == QML_HOLDS_ELEMENTS ? above->parent : above;
}

/* The first node that is no gap, from `node` onwards or backwards. */
qml_node *qml_member_from(qml_node *node);
qml_node *qml_member_back_from(qml_node *node);
/* Whether `node` is `ancestor` or lies below it. */
bool qml_within(const qml_node *node, const qml_node *ancestor);
int qml_depth(const qml_node *node);
/* The next node below `root` in the order of the text. `descend` lets it be a child of `node`. */
qml_node *qml_following(const qml_node *root, const qml_node *node, bool descend);

/* Visits each node twice, before and after its children. */
typedef struct {
    qml_node *root, *node;
    bool leaving;
} qml_walker;

bool qml_walk(qml_walker *self);
/* What is printed at this visit. The root's own lead and trail are left out. */
void qml_walker_text(const qml_walker *self, span *first, span *second);

/* Adds the node's text, without its lead and trail. */
void qml_print(qml_node *node, buffer *out);
void qml_print_file(const qml_document *document, buffer *out);
/* Its value as it would print. That of an object or a list lasts until `printed` changes. */
span qml_value_text(qml_node *node, buffer *printed);
/* Where the node's head stands in the document as it would print now. */
text_position qml_position(qml_document *document, const qml_node *node);

#endif
