/* The word scan: which texts of a QML file go into a hashtab. */
#ifndef HASHTAB_WORDS_H
#define HASHTAB_WORDS_H

#include "hashtab/recent.h"

/* Whether it is one of the thirteen words of QML that are never hashed. */
bool hashtab_is_keyword(span word);
/* Adds the identifiers, their longest dotted runs and the strings, but none that is not UTF-8. */
/* `recent` may be NULL. Otherwise it starts zeroed, and serves this table alone. */
void hashtab_add_words(hashtab *self, recent_words *recent, span source);

#endif
