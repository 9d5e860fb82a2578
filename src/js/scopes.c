#include "js/scopes.h"

#include <stdlib.h>

void js_scopes_free(js_scopes *self) {
    buffer_free(&self->names);
    buffer_free(&self->faults);
    buffer_free(&self->pending);
    buffer_free(&self->declared);
}

bool js_scopes_failed(const js_scopes *self) {
    return self->names.failed || self->faults.failed || self->pending.failed ||
           self->declared.failed;
}

static js_name *pending_name(const js_scopes *self, size_t position) {
    return BUFFER_ITEMS(&self->names, js_name) + BUFFER_ITEMS(&self->pending, size_t)[position];
}

void js_scopes_note(js_scopes *self, span word, js_role role, bool is_shorthand) {
    if (!self)
        return;
    js_name name = {word, role, is_shorthand, self->value_depth, 0, {0}};
    size_t index = BUFFER_COUNT(&self->names, js_name);
    BUFFER_PUSH(&self->names, name);
    if (!self->names.failed)
        BUFFER_PUSH(&self->pending, index);
}

OFF_THE_STACK void js_scopes_fault(js_scopes *self, js_fault_kind kind, span word,
                                   const char *earlier) {
    js_fault fault = {kind, word, earlier};
    if (self)
        BUFFER_PUSH(&self->faults, fault);
}

void js_scopes_drop_label(js_scopes *self, size_t mark) {
    if (self && js_scopes_mark(self) == mark + 1 && !js_scopes_failed(self)) {
        self->pending.size -= sizeof(size_t);
        self->names.size -= sizeof(js_name);
    }
}

void js_scopes_declare(js_scopes *self, size_t mark, js_role role) {
    for (size_t i = mark; i < js_scopes_mark(self); i++) {
        js_name *name = pending_name(self, i);
        if (name->role == JS_USE && name->value_depth == self->value_depth)
            name->role = role;
    }
}

/* What is sorted: the declarations of one scope. */
typedef struct {
    js_name *name;
} entry;

static int by_word(const void *first, const void *second) {
    const js_name *a = ((const entry *)first)->name, *b = ((const entry *)second)->name;
    if ((a->role == JS_CASE) != (b->role == JS_CASE))
        return a->role == JS_CASE ? 1 : -1;
    if (a->word.size != b->word.size)
        return a->word.size < b->word.size ? -1 : 1;
    return memcmp(a->word.at, b->word.at, a->word.size);
}

static int by_word_and_place(const void *first, const void *second) {
    int order = by_word(first, second);
    if (order)
        return order;
    return ((const entry *)first)->name < ((const entry *)second)->name ? -1 : 1;
}

static bool is_lexical(const js_name *name) {
    return name->role == JS_LET || name->role == JS_CONST;
}

static void find_repeats(js_scopes *self, const entry *sorted, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const js_name *earlier = sorted[i - 1].name, *name = sorted[i].name;
        bool has_function = earlier->role == JS_FUNCTION_NAME || name->role == JS_FUNCTION_NAME;
        if (by_word(&sorted[i - 1], &sorted[i]) != 0 || has_function)
            continue;
        if (name->role == JS_CASE)
            js_scopes_fault(self, JS_CASE_TWICE, name->word, earlier->word.at);
        else if (is_lexical(earlier) || is_lexical(name))
            js_scopes_fault(self, JS_DECLARED_TWICE, name->word, earlier->word.at);
    }
}

static bool is_taken(const js_name *name, bool by_function) {
    if (name->role == JS_VAR || name->role == JS_FUNCTION_NAME)
        return by_function;
    return name->role != JS_USE;
}

void js_scopes_close(js_scopes *self, size_t mark, span extent, bool is_function) {
    if (!self || js_scopes_failed(self))
        return;
    size_t stop = js_scopes_mark(self), kept = mark;
    buffer_clear(&self->declared);
    for (size_t i = mark; i < stop; i++) {
        entry found = {pending_name(self, i)};
        if (is_taken(found.name, is_function)) {
            found.name->scope = extent;
            BUFFER_PUSH(&self->declared, found);
        }
    }
    entry *sorted = BUFFER_ITEMS(&self->declared, entry);
    size_t count = BUFFER_COUNT(&self->declared, entry);
    if (!count)
        return;
    qsort(sorted, count, sizeof *sorted, by_word_and_place);
    find_repeats(self, sorted, count);
    size_t *pending = BUFFER_ITEMS(&self->pending, size_t);
    for (size_t i = mark; i < stop; i++) {
        entry used = {pending_name(self, i)};
        const entry *match =
            used.name->role == JS_USE ? bsearch(&used, sorted, count, sizeof used, by_word) : NULL;
        if (match)
            used.name->declaration =
                (size_t)(match->name - BUFFER_ITEMS(&self->names, js_name)) + 1;
        else if (!is_taken(used.name, is_function))
            pending[kept++] = pending[i];
    }
    self->pending.size = kept * sizeof *pending;
}
