/* For each key, the values that have been filed under it. Nothing is ever taken out, so a reader
 * checks what it finds. A failed allocation sticks. */
#ifndef TEXT_POSTINGS_H
#define TEXT_POSTINGS_H

#include <stdint.h>

#include "text/buffer.h"

typedef struct {
    buffer entries;
    struct postings_bucket *buckets;
    size_t bucket_count;
    bool failed;
} postings;

/* What is filed under one key. It lasts until the next addition. */
typedef struct {
    const postings *all;
    uint32_t key, next;
    size_t most; /* It has no more values than this. */
} postings_list;

/* The key must be a fingerprint, or a part of one. */
void postings_add(postings *self, uint32_t key, uintptr_t value);
postings_list postings_under(const postings *self, uint32_t key);
/* Gives the latest value first. False at the end. */
bool postings_next(postings_list *list, uintptr_t *value);
void postings_free(postings *self);

#endif
