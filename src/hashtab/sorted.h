/* A table's entries in the order of their keys, which is how we write them. */
#ifndef HASHTAB_SORTED_H
#define HASHTAB_SORTED_H

#include "hashtab/table.h"

/* Fills an empty buffer with every entry but the version, as hashtab_entry. */
void hashtab_sorted(const hashtab *self, buffer *entries);
/* Adds the table's file. */
void hashtab_write(const hashtab *self, buffer *out);

#endif
