/* The parts of the module, and what one part uses of another. lua/qmldiff/types.lua says what each
 * of their functions takes and returns. */
#ifndef BIND_PARTS_H
#define BIND_PARTS_H

#include "bind/bind.h"
#include "hashtab/table.h"
#include "qml/tree.h"

/* Each adds its functions to the table on top of the stack, and its methods to their classes. */
void bind_blocks(lua_State *L);
void bind_budget(lua_State *L);
void bind_documents(lua_State *L);
void bind_edits(lua_State *L);
void bind_files(lua_State *L);
void bind_word_collectors(lua_State *L);
void bind_hashtabs(lua_State *L);
void bind_interrupts(lua_State *L);
void bind_nodes(lua_State *L);
void bind_patterns(lua_State *L);
void bind_regex(lua_State *L);
void bind_scripts(lua_State *L);
void bind_searches(lua_State *L);
void bind_streams(lua_State *L);
void bind_text(lua_State *L);
void bind_writing(lua_State *L);

/* edit.c. Reads Runs, or one origin's number, or nil, as qml_origin_run in the scratch buffer. */
const buffer *bind_runs(lua_State *L, int index);
/* Pushes the buffer's qml_origin_run as Runs, and empties it. */
int bind_push_runs(lua_State *L, buffer *runs);

/* budget.c. Each raises an error if a script is running, and is out of time. */
void bind_check_time(lua_State *L);
/* For work that is about to be done a second time, unseen. `*since` starts at 0. */
void bind_check_time_twice(lua_State *L, double *since);

/* files.c */
const char *bind_path(lua_State *L, int index);
/* Pushes true for a status of 0, and otherwise fails with errno's message. */
int bind_system_outcome(lua_State *L, int status);

/* hashtab.c */
hashtab *bind_hashtab(lua_State *L, int index);
/* Returns true, or the failure that the last change met. */
int bind_hashtab_outcome(lua_State *L, hashtab *self);

/* document.c */
extern const char bind_document_class[];
/* Pushes an empty one. */
qml_document *bind_new_document(lua_State *L);
qml_document *bind_document(lua_State *L, int index);
/* Pushes nil and a Failure. */
int bind_qml_error(lua_State *L, const qml_error *error);

/* node.c */
typedef struct {
    qml_document *document;
    qml_node *node;
} bind_handle;

extern const char bind_node_class[];
/* A node that is still in its document. */
bind_handle bind_node(lua_State *L, int index);
/* The same, but it must be of this document. NULL for nil. */
qml_node *bind_node_of(lua_State *L, int index, const qml_document *document);
/* Pushes the node, or nil. The first argument is its document, or another node of that. Returns 1.
 */
int bind_push_node(lua_State *L, qml_node *node);
/* Adds the node to the end of the list on top of the stack. */
void bind_append_node(lua_State *L, qml_node *node);

#endif
