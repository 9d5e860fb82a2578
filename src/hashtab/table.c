/* The hash, the table and its file. */
#include "hashtab/table.h"

#include <stdlib.h>

#include "text/chars.h"
#include "text/fingerprint.h"
#include "text/limits.h"

enum { KEY_SIZE = 8, LENGTH_SIZE = 4, RECORD_HEAD = KEY_SIZE + LENGTH_SIZE };

uint64_t hashtab_extend(uint64_t hash, span text) {
    for (const char *at = text.at, *end = span_end(text); at < end; at++) {
        uint32_t code = (uint8_t)*at;
        size_t size = code < 0x80 ? 0 : char_decode(at, end, &code);
        hash = hashtab_step(hash, code);
        at += size ? size - 1 : 0;
    }
    return hash;
}

/* Hashed diffs are mostly digits, so eight are taken at once: neighbours are joined into pairs, the
 * pairs into fours, and those into one number. */
static bool read_eight_digits(const char *at, uint64_t *number) {
    const uint8_t *b = (const uint8_t *)at;
    uint64_t bytes = (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 |
                     (uint64_t)b[3] << 24 | (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 |
                     (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
    const uint64_t each_byte = UINT64_C(0x0101010101010101);
    uint64_t digits = bytes ^ (each_byte * '0');
    if ((digits | (digits + each_byte * 6)) & (each_byte * 0xF0))
        return false;
    uint64_t pairs = (digits * 10 + (digits >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
    uint64_t fours = (pairs * 100 + (pairs >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
    *number = (fours * 10000 + (fours >> 32)) & UINT32_MAX;
    return true;
}

bool hashtab_parse_key(span digits, uint64_t *key) {
    span largest = SPAN("18446744073709551615");
    while (digits.size > largest.size && *digits.at == '0')
        digits = span_from(digits, 1);
    uint64_t value = 0;
    bool valid = digits.size &&
                 (digits.size < largest.size || (digits.size == largest.size &&
                                                 memcmp(digits.at, largest.at, largest.size) <= 0));
    size_t i = 0;
    for (uint64_t eight; digits.size - i >= 8 && read_eight_digits(digits.at + i, &eight); i += 8)
        value = value * 100000000 + eight;
    for (; i < digits.size; i++) {
        unsigned digit = (unsigned)(digits.at[i] - '0');
        valid &= digit < 10;
        value = value * 10 + digit;
    }
    *key = value;
    return valid;
}

void hashtab_print_key(uint64_t key, buffer *out) {
    char digits[20], *end = digits + sizeof digits, *at = end;
    do
        *--at = (char)('0' + key % 10);
    while (key /= 10);
    buffer_add(out, span_between(at, end));
}

static uint32_t read_u32(const char *at) {
    const uint8_t *bytes = (const uint8_t *)at;
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static inline hashtab_entry record_at(const buffer *records, size_t offset) {
    const char *at = records->at + offset;
    return (hashtab_entry){(uint64_t)read_u32(at) << 32 | read_u32(at + 4),
                           {at + RECORD_HEAD, read_u32(at + KEY_SIZE)}};
}

static void add_record(buffer *records, uint64_t key, span text) {
    char head[RECORD_HEAD];
    for (int i = 0; i < KEY_SIZE; i++)
        head[i] = (char)(key >> (56 - 8 * i));
    for (int i = 0; i < LENGTH_SIZE; i++)
        head[KEY_SIZE + i] = (char)(text.size >> (24 - 8 * i));
    if (buffer_reserve(records, RECORD_HEAD + text.size)) {
        BUFFER_PUSH(records, head);
        buffer_add(records, text);
    }
}

bool hashtab_next_record(const buffer *records, size_t *offset, hashtab_entry *entry) {
    if (records->size - *offset < RECORD_HEAD)
        return false;
    *entry = record_at(records, *offset);
    if (entry->text.size > records->size - *offset - RECORD_HEAD)
        return false;
    *offset += RECORD_HEAD + entry->text.size;
    return true;
}

/* The language's hash clusters badly, so xxHash spreads the keys over the slots. */
static uint32_t tag_of(uint64_t key) {
    return (uint32_t)fingerprint_number(key);
}

static inline hashtab_slot *find_slot(const hashtab *self, uint64_t key, uint32_t tag) {
    for (size_t at = tag;; at++) {
        hashtab_slot *slot = &self->slots[at & (self->capacity - 1)];
        if (!slot->record ||
            (slot->tag == tag && record_at(&self->records, slot->record - 1).key == key))
            return slot;
    }
}

static bool make_room(hashtab *self, size_t count) {
    if (count < self->capacity / 4 * 3)
        return true;
    size_t capacity = 64;
    while (count >= capacity / 4 * 3)
        capacity *= 2;
    hashtab_slot *slots = calloc(capacity, sizeof *slots);
    if (!slots) {
        self->failure = OUT_OF_MEMORY;
        return false;
    }
    for (size_t i = 0; i < self->capacity; i++) {
        size_t at = self->slots[i].tag;
        while (self->slots[i].record && slots[at & (capacity - 1)].record)
            at++;
        if (self->slots[i].record)
            slots[at & (capacity - 1)] = self->slots[i];
    }
    free(self->slots);
    self->slots = slots;
    self->capacity = capacity;
    return true;
}

static void index_record(hashtab *self, uint64_t key, size_t offset) {
    uint32_t tag = tag_of(key);
    hashtab_slot *slot = find_slot(self, key, tag);
    self->count += !slot->record;
    if (key != HASHTAB_VERSION_KEY)
        self->bare_count += hashtab_is_bare(record_at(&self->records, offset));
    *slot = (hashtab_slot){(uint32_t)offset + 1, tag};
}

const char *hashtab_open(hashtab *self, size_t *offset) {
    hashtab_entry entry;
    size_t count = 0;
    bool has_header = false;
    for (*offset = 0; hashtab_next_record(&self->records, offset, &entry); count += entry.key != 0)
        has_header |= !count && !entry.key && entry.text.size;
    if (!has_header && (!count || *offset < self->records.size))
        return "this is not a hashtab";
    if (*offset < self->records.size)
        return "the hashtab is truncated or damaged: a record runs past its end";
    if (!make_room(self, count))
        return self->failure;
    for (size_t at = 0, next = 0; hashtab_next_record(&self->records, &next, &entry); at = next)
        if (entry.key)
            index_record(self, entry.key, at);
    return NULL;
}

void hashtab_free(hashtab *self) {
    buffer_free(&self->records);
    buffer_free(&self->collisions);
    free(self->slots);
    *self = (hashtab){0};
}

span hashtab_get(const hashtab *self, uint64_t key) {
    uint32_t slot = self->capacity ? find_slot(self, key, tag_of(key))->record : 0;
    return slot ? record_at(&self->records, slot - 1).text : (span){0};
}

span hashtab_resolve(const hashtab *self, uint64_t key) {
    hashtab_entry entry = {key, hashtab_get(self, key)};
    return hashtab_is_bare(entry) ? (span){0} : entry.text;
}

bool hashtab_has(const hashtab *self, span text, uint64_t *key) {
    span stored = hashtab_get(self, *key = hashtab_hash(text));
    return stored.at && span_equal(stored, text);
}

void hashtab_set(hashtab *self, uint64_t key, span text) {
    size_t offset = self->records.size;
    if (offset + text.size + RECORD_HEAD > LIMIT_FILE_SIZE) {
        self->failure = "the hashtab would be over the file size limit of 64 MiB";
    } else if (key && make_room(self, self->count + 1)) {
        self->records.failed = false;
        add_record(&self->records, key, text);
        if (self->records.failed)
            self->failure = OUT_OF_MEMORY;
        else
            index_record(self, key, offset);
    }
}

static bool is_less(span a, span b) {
    int order = memcmp(a.at, b.at, a.size < b.size ? a.size : b.size);
    return order ? order < 0 : a.size < b.size;
}

void hashtab_add(hashtab *self, uint64_t key, span text) {
    enum { MOST_COLLISION_BYTES = 1 << 20 };
    span stored = hashtab_get(self, key);
    if (key == HASHTAB_VERSION_KEY || (stored.at && span_equal(stored, text)))
        return;
    bool wins = !stored.at || is_less(text, stored);
    if (stored.at && self->collisions.size < MOST_COLLISION_BYTES)
        add_record(&self->collisions, key, wins ? stored : text);
    if (wins)
        hashtab_set(self, key, text);
}

void hashtab_add_all(hashtab *self, const hashtab *other) {
    hashtab_entry entry;
    for (size_t at = 0; hashtab_next_record(&other->records, &at, &entry);)
        hashtab_add(self, entry.key, entry.text);
    buffer_add(&self->collisions, buffer_span(&other->collisions));
    self->failure = self->failure ? self->failure : other->failure;
}

/* A radix sort, a byte of the key at a time. `spare` has room for as many entries. */
static void sort_by_key(hashtab_entry *entries, hashtab_entry *spare, size_t count) {
    for (int shift = 0; shift < 64; shift += 8) {
        size_t starts[257] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(entries[i].key >> shift & 0xFF) + 1]++;
        for (size_t byte = 1; byte < 256; byte++)
            starts[byte] += starts[byte - 1];
        for (size_t i = 0; i < count; i++)
            spare[starts[entries[i].key >> shift & 0xFF]++] = entries[i];
        hashtab_entry *sorted = spare;
        spare = entries;
        entries = sorted;
    }
}

void hashtab_sorted(const hashtab *self, buffer *entries) {
    if (!self->records.at || !buffer_reserve(entries, 2 * self->count * sizeof(hashtab_entry)))
        return;
    for (size_t i = 0; i < self->capacity; i++) {
        hashtab_entry entry = self->slots[i].record
                                  ? record_at(&self->records, self->slots[i].record - 1)
                                  : (hashtab_entry){0};
        if (entry.key && entry.key != HASHTAB_VERSION_KEY)
            BUFFER_PUSH(entries, entry);
    }
    size_t count = BUFFER_COUNT(entries, hashtab_entry);
    if (count)
        sort_by_key(BUFFER_ITEMS(entries, hashtab_entry),
                    BUFFER_ITEMS(entries, hashtab_entry) + count, count);
}

void hashtab_write(const hashtab *self, buffer *out) {
    buffer entries = {0};
    span version = hashtab_get(self, HASHTAB_VERSION_KEY);
    add_record(out, 0, SPAN("Hashtab file for QMLDIFF. Do not edit."));
    buffer_reserve(out, self->records.size);
    if (version.at)
        add_record(out, HASHTAB_VERSION_KEY, version);
    hashtab_sorted(self, &entries);
    for (size_t i = 0; i < BUFFER_COUNT(&entries, hashtab_entry); i++)
        add_record(out, BUFFER_ITEMS(&entries, hashtab_entry)[i].key,
                   BUFFER_ITEMS(&entries, hashtab_entry)[i].text);
    out->failed |= entries.failed;
    buffer_free(&entries);
}
