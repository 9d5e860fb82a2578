/* Writes .rcc images. */
#ifndef RESOURCE_WRITER_H
#define RESOURCE_WRITER_H

#include "resource/format.h"

enum { RESOURCE_WRITTEN_VERSION = 2, RESOURCE_HEADER_SIZE = 20 };

typedef struct {
    size_t name;
    unsigned flags;
    uint32_t count_or_locale;
    size_t child_or_data;
    uint32_t time; /* In milliseconds. Qt 5 keeps no file in its disk cache that has none. */
} resource_node;

/* `units` has room for one for each byte. Returns how many there are. */
size_t resource_utf16(span text, uint16_t *units);

/* A time that follows from the text, since Qt tells versions of a file by their times. */
uint32_t resource_time_of(span text);

void resource_put_u32(char *at, size_t number);
void resource_add_u32(buffer *out, size_t number);
void resource_add_node(buffer *out, resource_node node);
/* The tree follows the header. */
void resource_add_header(buffer *out, size_t data_at, size_t names_at);
/* All of an image with one file, up to that file's size and contents, which are to follow.
 * The path may end in a locale, as in `a.qml@94-0`. */
void resource_start_image(buffer *out, const char *path);

#endif
