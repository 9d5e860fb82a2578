#include "resource/format.h"

#include <limits.h>
#include <stdio.h>

enum { RCC_HEADER_SIZE = 20 };
enum { HIGH_HALF = 0xD800, LOW_HALF = 0xDC00, PAST_HALVES = 0xE000 };

typedef struct {
    const resource_blob *blob;
    void (*visit)(const resource_file *file, void *context);
    void *context;
    buffer path;
    span names[RESOURCE_DEEPEST];
    size_t nodes_seen;
    bool is_unreachable;
} walk;

static const char CUT_SHORT[] = "an offset points outside it";

static bool holds(span bytes, uint64_t offset, uint64_t size) {
    return offset <= bytes.size && size <= bytes.size - offset;
}

size_t resource_node_size(uint32_t version) {
    return version == 1 ? RESOURCE_OLD_NODE_SIZE : RESOURCE_NODE_SIZE;
}

bool resource_open_rcc(span image, resource_blob *blob) {
    if (image.size < RCC_HEADER_SIZE || !span_starts_with(image, SPAN("qres")))
        return false;
    uint32_t version = resource_u32(image.at + 4), tree = resource_u32(image.at + 8);
    uint32_t data = resource_u32(image.at + 12), names = resource_u32(image.at + 16);
    if (version < 1 || version > RESOURCE_NEWEST_VERSION || tree > image.size ||
        data > image.size || names > image.size)
        return false;
    *blob = (resource_blob){span_from(image, tree), span_from(image, names), span_from(image, data),
                            resource_node_size(version)};
    return true;
}

void resource_add_unit(buffer *out, unsigned unit, unsigned *high) {
    if (unit >= HIGH_HALF && unit < LOW_HALF) {
        *high = unit;
        return;
    }
    if (unit >= LOW_HALF && unit < PAST_HALVES)
        unit = *high ? 0x10000 + ((*high - HIGH_HALF) << 10) + (unit - LOW_HALF) : 0xFFFD;
    *high = 0;
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned following = (unit >= 0x80) + (unit >= 0x800) + (unit >= 0x10000);
    unsigned char byte = (unsigned char)(leads[following] | unit >> 6 * following);
    BUFFER_PUSH(out, byte);
    while (following--) {
        byte = (unsigned char)(0x80 | (unit >> 6 * following & 0x3F));
        BUFFER_PUSH(out, byte);
    }
}

static const char *add_name(walk *self, uint32_t offset, size_t depth) {
    span names = self->blob->names;
    if (!holds(names, offset, RESOURCE_NAME_HEADER))
        return CUT_SHORT;
    span entry = {names.at + offset, RESOURCE_NAME_HEADER + 2 * resource_u16(names.at + offset)};
    if (!holds(names, offset, entry.size))
        return CUT_SHORT;
    self->names[depth] = entry;
    buffer_add(&self->path, SPAN("/"));
    size_t start = self->path.size;
    unsigned high = 0;
    for (size_t at = RESOURCE_NAME_HEADER; at < entry.size; at += 2) {
        unsigned unit = resource_u16(entry.at + at);
        if (unit < ' ' || unit == '/')
            return "a name has a `/` or a control character";
        resource_add_unit(&self->path, unit, &high);
    }
    if (!buffer_reserve(&self->path, 1) || self->path.failed)
        return "there is not enough memory";
    self->path.at[self->path.size] = '\0';
    span name = span_from(buffer_span(&self->path), start);
    self->is_unreachable |= !name.size || span_among(name, ". .. ");
    return self->path.size > RESOURCE_LONGEST_PATH ? "a path is too long" : NULL;
}

static const char *visit_file(walk *self, const char *node, size_t depth) {
    span data = self->blob->data;
    uint32_t offset = resource_u32(node + 10);
    if (!holds(data, offset, 4) ||
        !holds(data, (uint64_t)offset + 4, resource_u32(data.at + offset)))
        return CUT_SHORT;
    resource_file file = {.path = self->path.at,
                          .names = self->names,
                          .depth = depth,
                          .is_unreachable = self->is_unreachable,
                          .flags = resource_u16(node + 4),
                          .territory = resource_u16(node + 6),
                          .language = resource_u16(node + 8),
                          .stored = {data.at + offset + 4, resource_u32(data.at + offset)}};
    self->visit(&file, self->context);
    return NULL;
}

static const char *walk_node(walk *self, uint64_t index, size_t depth) {
    size_t node_size = self->blob->node_size;
    if (!holds(self->blob->tree, index * node_size, node_size))
        return CUT_SHORT;
    if (++self->nodes_seen > RESOURCE_MOST_NODES || depth > RESOURCE_DEEPEST)
        return "it has too many files, or they lie too deep";
    const char *node = self->blob->tree.at + index * node_size;
    const char *problem = depth ? add_name(self, resource_u32(node), depth - 1) : NULL;
    if (problem)
        return problem;
    if (!(resource_u16(node + 4) & RESOURCE_FOLDER))
        return depth ? visit_file(self, node, depth) : "its root is no folder";
    size_t path_size = self->path.size;
    bool is_unreachable = self->is_unreachable;
    uint64_t count = resource_u32(node + 6), first = resource_u32(node + 10);
    for (uint64_t child = first; child < first + count && !problem; child++) {
        self->path.size = path_size;
        self->is_unreachable = is_unreachable;
        problem = walk_node(self, child, depth + 1);
    }
    return problem;
}

const char *resource_walk(const resource_blob *blob,
                          void (*visit)(const resource_file *file, void *context), void *context) {
    walk self = {.blob = blob, .visit = visit, .context = context};
    const char *problem = walk_node(&self, 0, 0);
    buffer_free(&self.path);
    return problem;
}

bool resource_variant_name(const char *path, const resource_file *file, char *name) {
    if (file->language <= RESOURCE_DEFAULT_LANGUAGE && !file->territory)
        return false;
    return snprintf(name, PATH_MAX, "%s@%u-%u", path, file->language, file->territory) < PATH_MAX;
}
