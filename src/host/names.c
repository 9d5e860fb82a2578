/* A table from each name's fingerprint to one byte, which says whether a diff affects it. */
#include "host/names.h"

#include <pthread.h>

#include "hashtab/table.h"
#include "text/fingerprint.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static hashtab names;

static uint64_t key_of(const char *name) {
    return fingerprint((span){name, strlen(name)}, 0) | 1;
}

bool names_reserve(const char *name) {
    uint64_t key = key_of(name);
    pthread_mutex_lock(&lock);
    if (!hashtab_get(&names, key).at)
        hashtab_set(&names, key, SPAN("0"));
    bool reserved = hashtab_get(&names, key).at;
    pthread_mutex_unlock(&lock);
    return reserved;
}

void names_publish(const char *name, bool modified) {
    uint64_t key = key_of(name);
    pthread_mutex_lock(&lock);
    names.records.at[hashtab_get(&names, key).at - names.records.at] = modified ? '1' : '0';
    pthread_mutex_unlock(&lock);
}

bool names_contain(const char *name) {
    uint64_t key = key_of(name);
    pthread_mutex_lock(&lock);
    bool published = span_equal(hashtab_get(&names, key), SPAN("1"));
    pthread_mutex_unlock(&lock);
    return published;
}

void names_free(void) {
    /* After a fork, the lock's holder may not exist. */
    if (pthread_mutex_trylock(&lock) != 0)
        return;
    hashtab_free(&names);
    pthread_mutex_unlock(&lock);
}
