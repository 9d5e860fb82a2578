/* A growable run of bytes. */
#include "text/buffer.h"

#include <stdint.h>
#include <stdlib.h>

bool buffer_reserve(buffer *self, size_t extra) {
    if (extra <= self->capacity - self->size)
        return true;
    char *grown = NULL;
    size_t capacity = 0;
    if (!self->failed && extra < SIZE_MAX / 4 && self->capacity < SIZE_MAX / 4) {
        capacity = self->capacity + self->capacity / 2 + 240;
        if (capacity < self->size + extra)
            capacity = self->size + extra;
        grown = realloc(self->at, capacity);
    }
    if (!grown) {
        self->failed = true;
        return false;
    }
    self->at = grown;
    self->capacity = capacity;
    return true;
}

void buffer_free(buffer *self) {
    free(self->at);
    *self = (buffer){0};
}
