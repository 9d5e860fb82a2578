/* Qt's resource format. A blob is one run of `rcc`: a tree of nodes, their names, and the files'
 * data. Every number is big-endian, and none is aligned. */
#ifndef RESOURCE_FORMAT_H
#define RESOURCE_FORMAT_H

#include <stdint.h>

#include "text/buffer.h"

enum { RESOURCE_NEWEST_VERSION = 3, RESOURCE_DEFAULT_LANGUAGE = 1 };
enum { RESOURCE_ZLIB = 1, RESOURCE_FOLDER = 2, RESOURCE_ZSTD = 4 };
enum { RESOURCE_OLD_NODE_SIZE = 14, RESOURCE_NODE_SIZE = 22, RESOURCE_NAME_HEADER = 6 };
enum { RESOURCE_DEEPEST = 64, RESOURCE_LONGEST_PATH = 4000, RESOURCE_MOST_NODES = 100000 };

/* Each array runs to the end of the bytes that may be read. */
typedef struct {
    span tree, names, data;
    size_t node_size;
} resource_blob;

typedef struct {
    const char *path;
    const span *names; /* The entry of each part of the path. */
    size_t depth;
    unsigned flags, territory, language;
    span stored;
    bool is_unreachable; /* A part of its path is empty, `.` or `..`, so Qt cannot open it. */
} resource_file;

static inline unsigned resource_u16(const char *at) {
    return (unsigned)(unsigned char)at[0] << 8 | (unsigned char)at[1];
}

static inline uint32_t resource_u32(const char *at) {
    return (uint32_t)resource_u16(at) << 16 | resource_u16(at + 2);
}

/* Adds a UTF-16 unit to a name's hash, which starts at 0. */
static inline uint32_t resource_hash_step(uint32_t hash, unsigned unit) {
    hash = (hash << 4) + unit;
    return (hash ^ (hash & 0xF0000000) >> 23) & 0x0FFFFFFF;
}

size_t resource_node_size(uint32_t version);
/* Reads the header of a .rcc file. */
bool resource_open_rcc(span image, resource_blob *blob);
/* Adds a UTF-16 unit as UTF-8. `*high` keeps the first half of a pair, and starts at 0. */
void resource_add_unit(buffer *out, unsigned unit, unsigned *high);

/* As `extract` names a file for another locale, in PATH_MAX bytes. False for the default one. */
bool resource_variant_name(const char *path, const resource_file *file, char *name);

/* Visits each file; the locale variants of a path follow each other. Returns what is wrong with the
 * blob, or NULL. */
const char *resource_walk(const resource_blob *blob,
                          void (*visit)(const resource_file *file, void *context), void *context);

#endif
