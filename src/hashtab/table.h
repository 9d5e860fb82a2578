/* The diff language's hash, and tables from hashes to texts. A table is the file's own records with
 * an index over them. */
#ifndef HASHTAB_TABLE_H
#define HASHTAB_TABLE_H

#include <stdint.h>

#include "hashtab/records.h"

#define HASHTAB_VERSION_KEY UINT64_C(17607111715072197239)
/* 2^64 over the golden ratio. Multiplying by it spreads numbers that cluster. */
#define HASHTAB_SPREADER UINT64_C(0x9E3779B97F4A7C15)

typedef struct {
    buffer records;
    uint32_t *slots;
    size_t count, capacity;
    size_t bare_count; /* Of the file's records: see hashtab_is_bare. */
    buffer collisions; /* Records of the texts that lost their hash to another. */
    uint32_t collision_count;
    /* Threads may add texts out of order. `turn` then says where in the input the next ones stand,
     * and `turns` has each record's latest. While it is 0, the next text is the latest of all. */
    uint32_t turn;
    buffer turns;
    const char *failure;
} hashtab;

enum { HASHTAB_SEED = 5481 };

uint64_t hashtab_hash(span text);

/* Verifiers keep lists of keys whose texts are left empty. Such an entry is called bare. */
static inline bool hashtab_is_bare(hashtab_entry entry) {
    return entry.text.at && !entry.text.size && entry.key != HASHTAB_SEED;
}

/* Indexes the file that a zeroed table has in `records`. Returns what is wrong at `offset`, or
 * NULL. */
const char *hashtab_open(hashtab *self, size_t *offset);
void hashtab_free(hashtab *self);

/* Starts to fetch what a look-up of the key will need. */
void hashtab_expect(const hashtab *self, uint64_t key);
/* The text's `at` is NULL if there is none. It lasts until the table changes. */
span hashtab_get(const hashtab *self, uint64_t key);
/* The same, but a bare entry gives no text. */
span hashtab_resolve(const hashtab *self, uint64_t key);
/* Whether the text is there under its own hash, which `key` receives. */
bool hashtab_has(const hashtab *self, span text, uint64_t *key);
/* The text must lie outside the table. */
void hashtab_set(hashtab *self, uint64_t key, span text);
/* Of two texts with one hash the later stays, as in the original. Returns the number of the text's
 * record, or 0 if it has none. */
uint32_t hashtab_add(hashtab *self, span text);
/* The same as adding a record's text again. */
void hashtab_repeat(hashtab *self, uint32_t record);

/* Adds all that was added to `other`, with its collisions and its failure. */
void hashtab_add_all(hashtab *self, const hashtab *other);

#endif
