/* A radix sort of the keys, each with its record's offset. */
#include "hashtab/sorted.h"

#include <stdlib.h>

enum { DIGIT_BITS = 11, DIGIT_COUNT = 1 << DIGIT_BITS, KEY_BITS = 64 };

typedef struct {
    uint32_t high, low; /* In halves, which saves padding. */
    uint32_t offset;
} keyed_record;

static size_t digit_of(keyed_record record, int shift) {
    return (((uint64_t)record.high << 32 | record.low) >> shift) % DIGIT_COUNT;
}

/* The number of rounds is even, so the result ends up in `records`. */
static void sort(keyed_record *records, keyed_record *spare, size_t count) {
    for (int shift = 0; shift < KEY_BITS; shift += DIGIT_BITS) {
        uint32_t starts[DIGIT_COUNT + 1] = {0};
        for (size_t i = 0; i < count; i++)
            starts[digit_of(records[i], shift) + 1]++;
        for (size_t digit = 1; digit < DIGIT_COUNT; digit++)
            starts[digit] += starts[digit - 1];
        for (size_t i = 0; i < count; i++)
            spare[starts[digit_of(records[i], shift)]++] = records[i];
        keyed_record *sorted = spare;
        spare = records;
        records = sorted;
    }
}

/* Calls `add` with each entry. Of several records with one key, the last counts. */
static void add_in_order(const hashtab *self, void (*add)(buffer *, hashtab_entry), buffer *out) {
    buffer list = {0};
    hashtab_entry entry;
    buffer_reserve(&list, 2 * self->count * sizeof(keyed_record));
    for (size_t at = 0, next = 0; hashtab_next_record(&self->records, &next, &entry); at = next) {
        keyed_record record = {(uint32_t)(entry.key >> 32), (uint32_t)entry.key, (uint32_t)at};
        if (entry.key && entry.key != HASHTAB_VERSION_KEY)
            BUFFER_PUSH(&list, record);
    }
    size_t count = BUFFER_COUNT(&list, keyed_record);
    if (!list.failed && count && buffer_reserve(&list, list.size)) {
        keyed_record *records = BUFFER_ITEMS(&list, keyed_record);
        sort(records, records + count, count);
        for (size_t i = 0; i < count; i++)
            if (i + 1 == count || records[i].low != records[i + 1].low ||
                records[i].high != records[i + 1].high)
                add(out, hashtab_record_at(&self->records, records[i].offset));
    }
    out->failed |= list.failed;
    buffer_free(&list);
}

static void add_entry(buffer *entries, hashtab_entry entry) {
    BUFFER_PUSH(entries, entry);
}

static void add_record(buffer *records, hashtab_entry entry) {
    buffer_add(records, span_between(entry.text.at - HASHTAB_RECORD_HEAD, span_end(entry.text)));
}

void hashtab_sorted(const hashtab *self, buffer *entries) {
    add_in_order(self, add_entry, entries);
}

void hashtab_write(const hashtab *self, buffer *out) {
    span version = hashtab_get(self, HASHTAB_VERSION_KEY);
    hashtab_add_record(out, 0, SPAN("Hashtab file for QMLDIFF. Do not edit."));
    buffer_reserve(out, self->records.size);
    if (version.at)
        hashtab_add_record(out, HASHTAB_VERSION_KEY, version);
    add_in_order(self, add_record, out);
}
