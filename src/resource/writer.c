#include "resource/writer.h"

#include <stdlib.h>

#include "text/chars.h"

enum { FIRST_OF_TWO_UNITS = 0x10000, HIGH_HALF = 0xD800, LOW_HALF = 0xDC00, HALF_BITS = 10 };
enum { REPLACEMENT = 0xFFFD };

size_t resource_utf16(span text, uint16_t *units) {
    size_t count = 0;
    for (const char *at = text.at; at < span_end(text);) {
        uint32_t code = 0;
        size_t size = char_decode(at, span_end(text), &code);
        at += size ? size : 1;
        if (!size) {
            units[count++] = REPLACEMENT;
        } else if (code < FIRST_OF_TWO_UNITS) {
            units[count++] = (uint16_t)code;
        } else {
            code -= FIRST_OF_TWO_UNITS;
            units[count++] = (uint16_t)(HIGH_HALF + (code >> HALF_BITS));
            units[count++] = (uint16_t)(LOW_HALF + (code & ((1U << HALF_BITS) - 1)));
        }
    }
    return count;
}

uint32_t resource_time_of(span text) {
    uint32_t hash = 0;
    for (size_t i = 0; i < text.size; i++)
        hash = resource_hash_step(hash, (unsigned char)text.at[i]);
    return hash + 1;
}

static void add_u16(buffer *out, size_t number) {
    unsigned char bytes[] = {(unsigned char)(number >> 8), (unsigned char)number};
    BUFFER_PUSH(out, bytes);
}

void resource_put_u32(char *at, size_t number) {
    for (int i = 0; i < 4; i++)
        at[i] = (char)(number >> 8 * (3 - i));
}

void resource_add_u32(buffer *out, size_t number) {
    char bytes[4];
    resource_put_u32(bytes, number);
    BUFFER_PUSH(out, bytes);
}

void resource_add_node(buffer *out, resource_node node) {
    resource_add_u32(out, node.name);
    add_u16(out, node.flags);
    resource_add_u32(out, node.count_or_locale);
    resource_add_u32(out, node.child_or_data);
    resource_add_u32(out, 0);
    resource_add_u32(out, node.time);
}

void resource_add_header(buffer *out, size_t data_at, size_t names_at) {
    buffer_add(out, SPAN("qres"));
    resource_add_u32(out, RESOURCE_WRITTEN_VERSION);
    resource_add_u32(out, RESOURCE_HEADER_SIZE);
    resource_add_u32(out, data_at);
    resource_add_u32(out, names_at);
}

static void add_name(buffer *names, span name) {
    uint16_t units[RESOURCE_LONGEST_PATH];
    names->failed |= name.size > RESOURCE_LONGEST_PATH;
    size_t count = names->failed ? 0 : resource_utf16(name, units);
    uint32_t hash = 0;
    for (size_t i = 0; i < count; i++)
        hash = resource_hash_step(hash, units[i]);
    add_u16(names, count);
    resource_add_u32(names, hash);
    for (size_t i = 0; i < count; i++)
        add_u16(names, units[i]);
}

/* Gives the size of the path without any locale, which `*locale` then has. */
static size_t without_locale(const char *path, uint32_t *locale) {
    const char *mark = strrchr(path, '@');
    char *dash = NULL, *end = NULL;
    unsigned long language = mark ? strtoul(mark + 1, &dash, 10) : 0;
    unsigned long territory = language && *dash == '-' ? strtoul(dash + 1, &end, 10) : 0;
    if (!end || *end || end == dash + 1)
        return strlen(path);
    *locale = (uint32_t)(territory << 16 | language);
    return (size_t)(mark - path);
}

void resource_start_image(buffer *out, const char *path) {
    uint32_t locale = RESOURCE_DEFAULT_LANGUAGE;
    const char *end = path + without_locale(path, &locale);
    buffer tree = {0}, names = {0};
    size_t name = 0, depth = 0;
    for (path += strspn(path, "/"); *path; path += strspn(path, "/")) {
        resource_add_node(&tree, (resource_node){name, RESOURCE_FOLDER, 1, ++depth, 0});
        span part = {path, strcspn(path, "/")};
        name = names.size;
        add_name(&names, path + part.size > end ? span_between(path, end) : part);
        path += part.size;
    }
    resource_add_node(&tree, (resource_node){name, 0, locale, 0, 0});
    size_t names_at = RESOURCE_HEADER_SIZE + tree.size;
    resource_add_header(out, names_at + names.size, names_at);
    buffer_add(out, buffer_span(&tree));
    buffer_add(out, buffer_span(&names));
    out->failed |= tree.failed || names.failed;
    buffer_free(&tree);
    buffer_free(&names);
}
