/* A borrowed run of bytes. */
#ifndef TEXT_SPAN_H
#define TEXT_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    const char *at;
    size_t size;
} span;

#define SPAN(literal) ((span){(literal), sizeof(literal) - 1})

static inline span span_between(const char *from, const char *to) {
    return (span){from, (size_t)(to - from)};
}

static inline const char *span_end(span text) {
    return text.at + text.size;
}

static inline span span_before(span text, size_t offset) {
    return (span){text.at, offset};
}

static inline span span_from(span text, size_t offset) {
    return (span){text.at + offset, text.size - offset};
}

static inline bool span_equal(span a, span b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.at, b.at, a.size) == 0);
}

static inline bool span_starts_with(span text, span prefix) {
    return text.size >= prefix.size && span_equal(span_before(text, prefix.size), prefix);
}

static inline bool span_ends_with(span text, span suffix) {
    return text.size >= suffix.size && span_equal(span_from(text, text.size - suffix.size), suffix);
}

static inline void span_prefetch(span text) {
    enum { CACHE_LINE = 64 };
    for (size_t offset = 0; offset < text.size; offset += CACHE_LINE)
        __builtin_prefetch(text.at + offset);
}

/* Whether `word` is among `words`, in which a space follows each word. */
static inline bool span_among(span word, const char *words) {
    for (const char *stop; (stop = strchr(words, ' ')); words = stop + 1)
        if (span_equal(word, span_between(words, stop)))
            return true;
    return false;
}

#endif
