/* A growable run of bytes. A failed allocation sticks, so a caller checks once, at the end. */
#ifndef TEXT_BUFFER_H
#define TEXT_BUFFER_H

#include "text/span.h"

typedef struct {
    char *at;
    size_t size, capacity;
    bool failed;
} buffer;

/* Makes room for `extra` more bytes. */
bool buffer_reserve(buffer *self, size_t extra);
void buffer_free(buffer *self);

static inline void buffer_add(buffer *self, span text) {
    bool fits = self->at && text.size <= self->capacity - self->size;
    if (text.size && (fits || (buffer_reserve(self, text.size) && self->at))) {
        memcpy(self->at + self->size, text.at, text.size);
        self->size += text.size;
    }
}

/* For a buffer that serves as an array. */
#define BUFFER_PUSH(self, item) buffer_add((self), (span){(const char *)&(item), sizeof(item)})
#define BUFFER_ITEMS(self, type) ((type *)(void *)(self)->at)
#define BUFFER_COUNT(self, type) ((self)->size / sizeof(type))

static inline buffer *buffer_clear(buffer *self) {
    self->size = 0;
    self->failed = false;
    return self;
}

static inline span buffer_span(const buffer *self) {
    return (span){self->at ? self->at : "", self->size};
}

#endif
