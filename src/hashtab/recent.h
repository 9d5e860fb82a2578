/* The short words that were last added to a table. Most words recur, and one that is found here is
 * neither hashed nor looked up. That saves the hashtab workload 29% of its instructions. */
#ifndef HASHTAB_RECENT_H
#define HASHTAB_RECENT_H

#include "hashtab/table.h"

enum { RECENT_LONGEST = 16, RECENT_PLACE_BITS = 12 };

/* A word's bytes, and then zeros. */
typedef struct {
    uint64_t halves[2];
} recent_text;

typedef struct {
    recent_text text;
    uint32_t record;
    uint32_t collision_count; /* The table's, back then. A later collision may have ousted it. */
} recent_word;

typedef struct {
    recent_word places[1 << RECENT_PLACE_BITS];
} recent_words;

/* It reads RECENT_LONGEST bytes, however short the word is. */
static inline recent_text recent_text_of(span word) {
    static const uint64_t ones_then_zeros[] = {UINT64_MAX, UINT64_MAX, 0, 0};
    recent_text text, mask;
    memcpy(&text, word.at, sizeof text);
    memcpy(&mask, (const char *)ones_then_zeros + RECENT_LONGEST - word.size, sizeof mask);
    return (recent_text){{text.halves[0] & mask.halves[0], text.halves[1] & mask.halves[1]}};
}

static inline recent_word *recent_place(recent_words *self, recent_text text) {
    uint64_t mixed = (text.halves[0] + 31 * text.halves[1]) * HASHTAB_SPREADER;
    return &self->places[mixed >> (64 - RECENT_PLACE_BITS)];
}

static inline bool recent_holds(const recent_word *place, recent_text text, const hashtab *table) {
    return place->text.halves[0] == text.halves[0] && place->text.halves[1] == text.halves[1] &&
           place->collision_count == table->collision_count;
}

#endif
