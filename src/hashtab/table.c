/* The hash, and the index over a table's records. */
#include "hashtab/table.h"

#include <stdlib.h>

#include "text/chars.h"
#include "text/limits.h"

/* A slot is 0, or holds one more than a record's offset. Its upper bits are a tag that depends on
 * the key, so that a search seldom reads another key's record. */
enum { OFFSET_BITS = 26, OFFSET_MASK = (1 << OFFSET_BITS) - 1, FEWEST_SLOTS = 64 };

_Static_assert(LIMIT_FILE_SIZE <= OFFSET_MASK + 1, "a slot has room for any offset");

uint64_t hashtab_extend(uint64_t hash, span text) {
    for (const char *at = text.at, *end = span_end(text); at < end; at++) {
        if (!char_is_wide(*at)) {
            hash = hashtab_step(hash, (uint8_t)*at);
            continue;
        }
        uint32_t code;
        size_t size = char_decode(at, end, &code);
        hash = hashtab_step(hash, code);
        at += size ? size - 1 : 0;
    }
    return hash;
}

/* The language's hash clusters badly. Multiplying by 2^64 over the golden ratio spreads it. */
static inline uint32_t spread(uint64_t key) {
    return (uint32_t)(((key ^ key >> 29) * UINT64_C(0x9E3779B97F4A7C15)) >> 32);
}

static inline uint32_t tag_of(uint64_t key) {
    return spread(key) & ~(uint32_t)OFFSET_MASK;
}

static inline hashtab_entry entry_in(const hashtab *self, uint32_t slot) {
    return hashtab_record_at(&self->records, (slot & OFFSET_MASK) - 1);
}

static inline uint32_t *find_slot(const hashtab *self, uint64_t key) {
    for (size_t at = spread(key);; at++) {
        uint32_t *slot = &self->slots[at & (self->capacity - 1)];
        if (!*slot || ((*slot ^ tag_of(key)) <= OFFSET_MASK && entry_in(self, *slot).key == key))
            return slot;
    }
}

/* Returns whether the key is new. */
static inline bool index_record(const hashtab *self, uint64_t key, size_t offset) {
    uint32_t *slot = find_slot(self, key);
    bool is_new = !*slot;
    *slot = tag_of(key) | ((uint32_t)offset + 1);
    return is_new;
}

/* Makes a new index, with room for so many keys. */
static bool index_all(hashtab *self, size_t most_keys) {
    size_t capacity = FEWEST_SLOTS, count = 0;
    while (most_keys >= capacity / 8 * 5)
        capacity *= 2;
    uint32_t *slots = calloc(capacity, sizeof *slots);
    if (!slots) {
        self->failure = OUT_OF_MEMORY;
        return false;
    }
    free(self->slots);
    self->slots = slots;
    self->capacity = capacity;
    for (size_t at = 0; at < self->records.size;) {
        hashtab_entry entry = hashtab_record_at(&self->records, at);
        if (entry.key)
            count += index_record(self, entry.key, at);
        at += HASHTAB_RECORD_HEAD + entry.text.size;
    }
    self->count = count;
    return true;
}

static bool lacks_its_text(hashtab_entry entry) {
    return hashtab_is_bare(entry) && entry.key && entry.key != HASHTAB_VERSION_KEY;
}

/* A header is a text under the key 0, before any other key. */
static bool has_header(const buffer *records) {
    hashtab_entry entry;
    for (size_t at = 0; hashtab_next_record(records, &at, &entry) && !entry.key;)
        if (entry.text.size)
            return true;
    return false;
}

const char *hashtab_open(hashtab *self, size_t *offset) {
    hashtab_entry entry;
    size_t count = 0, end = 0;
    for (; hashtab_next_record(&self->records, &end, &entry); count++)
        if (lacks_its_text(entry))
            self->bare_count++;
    *offset = end;
    if (end < self->records.size && has_header(&self->records))
        return "the hashtab is truncated or damaged: a record runs past its end";
    if (end == self->records.size && !index_all(self, count))
        return self->failure;
    return self->count || has_header(&self->records) ? NULL : "this is not a hashtab";
}

void hashtab_free(hashtab *self) {
    buffer_free(&self->records);
    buffer_free(&self->collisions);
    buffer_free(&self->turns);
    free(self->slots);
    *self = (hashtab){0};
}

void hashtab_expect(const hashtab *self, uint64_t key) {
    if (self->capacity)
        __builtin_prefetch(&self->slots[spread(key) & (self->capacity - 1)]);
}

static inline span text_under(const hashtab *self, uint64_t key) {
    uint32_t slot = self->capacity && self->records.at ? *find_slot(self, key) : 0;
    return slot ? entry_in(self, slot).text : (span){0};
}

span hashtab_get(const hashtab *self, uint64_t key) {
    return text_under(self, key);
}

span hashtab_resolve(const hashtab *self, uint64_t key) {
    hashtab_entry entry = {key, text_under(self, key)};
    return hashtab_is_bare(entry) ? (span){0} : entry.text;
}

bool hashtab_has(const hashtab *self, span text, uint64_t *key) {
    span stored = hashtab_get(self, *key = hashtab_hash(text));
    return stored.at && span_equal(stored, text);
}

void hashtab_set(hashtab *self, uint64_t key, span text) {
    size_t offset = self->records.size;
    if (offset + text.size + HASHTAB_RECORD_HEAD > LIMIT_FILE_SIZE) {
        self->failure = "the hashtab would be over the file size limit of 64 MiB";
        return;
    }
    bool is_full = self->count >= self->capacity / 8 * 5;
    if (!key || (is_full && !index_all(self, 2 * self->count)))
        return;
    self->records.failed = false;
    hashtab_add_record(&self->records, key, text);
    if (self->records.failed) {
        self->failure = OUT_OF_MEMORY;
        return;
    }
    self->count += index_record(self, key, offset);
    self->bare_count += lacks_its_text(hashtab_record_at(&self->records, offset));
}

/* No two records start within one head's length, so that numbers them. */
static inline size_t record_number(const hashtab *self, span stored) {
    return (size_t)(stored.at - self->records.at) / HASHTAB_RECORD_HEAD;
}

static inline uint32_t turn_of(const hashtab *self, span stored) {
    size_t number = record_number(self, stored);
    if (number >= BUFFER_COUNT(&self->turns, uint32_t))
        return 0;
    return BUFFER_ITEMS(&self->turns, uint32_t)[number];
}

static void set_turn(hashtab *self, span stored) {
    static const uint32_t unset[256];
    size_t number = record_number(self, stored);
    while (number >= BUFFER_COUNT(&self->turns, uint32_t) && !self->turns.failed)
        buffer_add(&self->turns, (span){(const char *)unset, sizeof unset});
    if (self->turns.failed)
        self->failure = OUT_OF_MEMORY;
    else
        BUFFER_ITEMS(&self->turns, uint32_t)[number] = self->turn;
}

/* Not inlined, so that the many texts that are there already cost little. */
__attribute__((noinline)) static void add_new(hashtab *self, uint64_t key, span text) {
    enum { MOST_COLLISION_BYTES = 1 << 20 };
    span stored = hashtab_get(self, key);
    bool wins = !stored.at || !self->turn || self->turn >= turn_of(self, stored);
    if (stored.at && self->collisions.size < MOST_COLLISION_BYTES)
        hashtab_add_record(&self->collisions, key, wins ? stored : text);
    if (!wins)
        return;
    /* Two texts that keep taking turns must not make the table grow. */
    if (stored.at && stored.size == text.size)
        memcpy(self->records.at + (stored.at - self->records.at), text.at, text.size);
    else
        hashtab_set(self, key, text);
    stored = hashtab_get(self, key);
    if (self->turn && stored.at)
        set_turn(self, stored);
}

void hashtab_add(hashtab *self, uint64_t key, span text) {
    span stored = text_under(self, key);
    if (stored.at && span_equal(stored, text)) {
        size_t number = record_number(self, stored);
        uint32_t *turns = BUFFER_ITEMS(&self->turns, uint32_t);
        if (number < BUFFER_COUNT(&self->turns, uint32_t))
            turns[number] = self->turn > turns[number] ? self->turn : turns[number];
        else if (self->turn)
            set_turn(self, stored);
    } else if (key != HASHTAB_VERSION_KEY) {
        add_new(self, key, text);
    }
}

void hashtab_add_all(hashtab *self, const hashtab *other) {
    hashtab_entry entry;
    for (size_t at = 0; hashtab_next_record(&other->records, &at, &entry);) {
        self->turn = turn_of(other, entry.text);
        hashtab_add(self, entry.key, entry.text);
    }
    buffer_add(&self->collisions, buffer_span(&other->collisions));
    self->failure = self->failure ? self->failure : other->failure;
}
