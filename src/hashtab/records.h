/* A hashtab file is records in a row: a key, a text's length, both big-endian, and the text. */
#ifndef HASHTAB_RECORDS_H
#define HASHTAB_RECORDS_H

#include <stdint.h>

#include "text/buffer.h"

enum { HASHTAB_KEY_SIZE = 8, HASHTAB_RECORD_HEAD = 12 };

typedef struct {
    uint64_t key;
    span text;
} hashtab_entry;

static inline uint32_t hashtab_read_u32(const char *at) {
    const uint8_t *bytes = (const uint8_t *)at;
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static inline void hashtab_write_u32(char *at, uint32_t number) {
    const uint8_t bytes[] = {(uint8_t)(number >> 24), (uint8_t)(number >> 16),
                             (uint8_t)(number >> 8), (uint8_t)number};
    memcpy(at, bytes, sizeof bytes);
}

static inline hashtab_entry hashtab_record_at(const buffer *records, size_t offset) {
    const char *at = records->at + offset;
    return (hashtab_entry){(uint64_t)hashtab_read_u32(at) << 32 | hashtab_read_u32(at + 4),
                           {at + HASHTAB_RECORD_HEAD, hashtab_read_u32(at + HASHTAB_KEY_SIZE)}};
}

/* Reads the record at `*offset` and moves past it; false at the end. */
static inline bool hashtab_next_record(const buffer *records, size_t *offset,
                                       hashtab_entry *entry) {
    if (records->size - *offset < HASHTAB_RECORD_HEAD)
        return false;
    *entry = hashtab_record_at(records, *offset);
    if (entry->text.size > records->size - *offset - HASHTAB_RECORD_HEAD)
        return false;
    *offset += HASHTAB_RECORD_HEAD + entry->text.size;
    return true;
}

static inline void hashtab_add_record(buffer *records, uint64_t key, span text) {
    if (!buffer_reserve(records, HASHTAB_RECORD_HEAD + text.size) || !records->at)
        return;
    char *head = records->at + records->size;
    hashtab_write_u32(head, (uint32_t)(key >> 32));
    hashtab_write_u32(head + 4, (uint32_t)key);
    hashtab_write_u32(head + HASHTAB_KEY_SIZE, (uint32_t)text.size);
    records->size += HASHTAB_RECORD_HEAD;
    buffer_add(records, text);
}

#endif
