/* A hash table with chains. Entries are numbered from 1, and 0 ends a chain. */
#include "text/postings.h"

#include <stdlib.h>

enum { FEWEST_BUCKETS = 1024, GROWTH = 4 };

typedef struct {
    uintptr_t value;
    uint32_t key, next;
} entry;

typedef struct postings_bucket {
    uint32_t first, count;
} bucket;

static entry *entry_at(const postings *self, size_t number) {
    return &BUFFER_ITEMS(&self->entries, entry)[number - 1];
}

static bucket *bucket_of(const postings *self, uint32_t key) {
    return &self->buckets[key & (self->bucket_count - 1)];
}

static void link_entry(postings *self, size_t number) {
    bucket *home = bucket_of(self, entry_at(self, number)->key);
    entry_at(self, number)->next = home->first;
    *home = (bucket){(uint32_t)number, home->count + 1};
}

static bool grow(postings *self) {
    size_t count = self->bucket_count ? self->bucket_count * GROWTH : FEWEST_BUCKETS;
    bucket *buckets = calloc(count, sizeof *buckets);
    if (!buckets)
        return false;
    free(self->buckets);
    self->buckets = buckets;
    self->bucket_count = count;
    for (size_t number = 1; number <= BUFFER_COUNT(&self->entries, entry); number++)
        link_entry(self, number);
    return true;
}

void postings_add(postings *self, uint32_t key, uintptr_t value) {
    size_t count = BUFFER_COUNT(&self->entries, entry);
    if (self->failed || count == UINT32_MAX || (count / 2 >= self->bucket_count && !grow(self))) {
        self->failed = true;
        return;
    }
    uint32_t latest = bucket_of(self, key)->first;
    if (latest && entry_at(self, latest)->key == key && entry_at(self, latest)->value == value)
        return;
    entry added = {value, key, 0};
    BUFFER_PUSH(&self->entries, added);
    self->failed = self->entries.failed;
    if (!self->failed)
        link_entry(self, count + 1);
}

postings_list postings_under(const postings *self, uint32_t key) {
    bucket home = self->buckets ? *bucket_of(self, key) : (bucket){0};
    return (postings_list){self, key, home.first, home.count};
}

bool postings_next(postings_list *list, uintptr_t *value) {
    while (list->next) {
        const entry *found = entry_at(list->all, list->next);
        list->next = found->next;
        if (found->key == list->key) {
            *value = found->value;
            return true;
        }
    }
    return false;
}

void postings_free(postings *self) {
    buffer_free(&self->entries);
    free(self->buckets);
    *self = (postings){0};
}
