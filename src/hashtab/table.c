/* The hash, and the index over a table's records. */
#include "hashtab/table.h"

#include <stdlib.h>

#include "text/chars.h"
#include "text/limits.h"

/* A slot is 0, or holds one more than a record's offset. Its upper bits are a tag that depends on
 * the key, so that a search seldom reads another key's record. */
enum { OFFSET_BITS = 26, OFFSET_MASK = (1 << OFFSET_BITS) - 1, FEWEST_SLOTS = 64 };

_Static_assert(LIMIT_FILE_SIZE <= OFFSET_MASK + 1, "a slot has room for any offset");

/* Only the low 8 bits of a character count. */
uint64_t hashtab_hash(span text) {
    uint64_t hash = HASHTAB_SEED;
    for (const char *at = text.at, *end = span_end(text); at < end; at++) {
        if (!char_is_wide(*at)) {
            hash = hash * 33 + (uint8_t)*at;
            continue;
        }
        uint32_t code;
        size_t size = char_decode(at, end, &code);
        hash = hash * 33 + (code & 0xFF);
        at += size ? size - 1 : 0;
    }
    return hash;
}

static inline uint32_t spread(uint64_t key) {
    return (uint32_t)(((key ^ key >> 29) * HASHTAB_SPREADER) >> 32);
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

/* No two texts start within one head's length, so that numbers their records, from 1. */
static uint32_t record_number(const hashtab *self, span stored) {
    return (uint32_t)((size_t)(stored.at - self->records.at) / HASHTAB_RECORD_HEAD);
}

static uint32_t turn_of(const hashtab *self, span stored) {
    uint32_t record = record_number(self, stored);
    if (record >= BUFFER_COUNT(&self->turns, uint32_t))
        return 0;
    return BUFFER_ITEMS(&self->turns, uint32_t)[record];
}

static void make_room_for_turn(hashtab *self, uint32_t record) {
    static const uint32_t unset[256];
    while (record >= BUFFER_COUNT(&self->turns, uint32_t) && !self->turns.failed)
        buffer_add(&self->turns, (span){(const char *)unset, sizeof unset});
    if (self->turns.failed)
        self->failure = OUT_OF_MEMORY;
}

void hashtab_repeat(hashtab *self, uint32_t record) {
    if (record >= BUFFER_COUNT(&self->turns, uint32_t))
        return;
    uint32_t *latest = &BUFFER_ITEMS(&self->turns, uint32_t)[record];
    *latest = self->turn > *latest ? self->turn : *latest;
}

/* Decides which of two texts with one hash stays. Returns whether it is the new one. */
static bool collide(hashtab *self, hashtab_entry added, span stored) {
    enum { MOST_COLLISION_BYTES = 1 << 20 };
    bool wins = !self->turn || self->turn >= turn_of(self, stored);
    self->collision_count++;
    if (self->collisions.size < MOST_COLLISION_BYTES)
        hashtab_add_record(&self->collisions, added.key, wins ? stored : added.text);
    return wins;
}

static uint32_t add_entry(hashtab *self, hashtab_entry added) {
    span stored = text_under(self, added.key);
    if (!stored.at || !span_equal(stored, added.text)) {
        if (added.key == HASHTAB_VERSION_KEY || (stored.at && !collide(self, added, stored)))
            return 0;
        /* Two texts that keep taking turns must not make the table grow. */
        if (stored.at && stored.size == added.text.size)
            memcpy(self->records.at + (stored.at - self->records.at), added.text.at, stored.size);
        else
            hashtab_set(self, added.key, added.text);
        stored = text_under(self, added.key);
    }
    if (!stored.at)
        return 0;
    uint32_t record = record_number(self, stored);
    if (self->turn)
        make_room_for_turn(self, record);
    hashtab_repeat(self, record);
    return record;
}

uint32_t hashtab_add(hashtab *self, span text) {
    return add_entry(self, (hashtab_entry){hashtab_hash(text), text});
}

void hashtab_add_all(hashtab *self, const hashtab *other) {
    hashtab_entry entry;
    for (size_t at = 0; hashtab_next_record(&other->records, &at, &entry);) {
        self->turn = turn_of(other, entry.text);
        add_entry(self, entry);
    }
    buffer_add(&self->collisions, buffer_span(&other->collisions));
    self->failure = self->failure ? self->failure : other->failure;
}
