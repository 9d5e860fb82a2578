#include "resource/unpack.h"

#include <dlfcn.h>

#include "resource/format.h"
#include "text/limits.h"

typedef int zlib_uncompress(char *out, unsigned long *size, const char *in, unsigned long in_size);
typedef size_t zstd_decompress(char *out, size_t size, const char *in, size_t in_size);
typedef unsigned long long zstd_content_size(const char *in, size_t in_size);

enum { ZLIB_SIZE_PREFIX = 4 };

const char RESOURCE_DAMAGED[] = "its compressed data is damaged";
static const char NO_ZLIB[] = "it needs zlib, and libz.so.1 is not installed";
static const char NO_ZSTD[] = "it needs zstd, and libzstd.so.1 is not installed";

/* The library stays open. */
static void *function_of(unsigned flags, const char *name) {
    bool is_zlib = flags & RESOURCE_ZLIB;
    void *library = dlopen(is_zlib ? "libz.so.1" : "libzstd.so.1", RTLD_NOW);
    if (!library)
        library = dlopen(is_zlib ? "libz.1.dylib" : "libzstd.1.dylib", RTLD_NOW);
    return library ? dlsym(library, name) : NULL;
}

const char *resource_unpacked_size(unsigned flags, span stored, size_t *size) {
    unsigned long long stated = stored.size;
    if (flags & RESOURCE_ZLIB) {
        if (stored.size < ZLIB_SIZE_PREFIX)
            return RESOURCE_DAMAGED;
        stated = resource_u32(stored.at);
    } else if (flags & RESOURCE_ZSTD) {
        zstd_content_size *content_size = function_of(flags, "ZSTD_getFrameContentSize");
        if (!content_size)
            return NO_ZSTD;
        stated = content_size(stored.at, stored.size);
    }
    if (stated > UINT32_MAX)
        return RESOURCE_DAMAGED;
    *size = (size_t)stated;
    return stated > LIMIT_FILE_SIZE ? LIMIT_FILE_SIZE_MESSAGE : NULL;
}

const char *resource_unpack(unsigned flags, span stored, char *out, size_t size) {
    if (!size)
        return NULL;
    if (flags & RESOURCE_ZLIB) {
        zlib_uncompress *uncompress = function_of(flags, "uncompress");
        if (!uncompress)
            return NO_ZLIB;
        unsigned long written = size;
        span stream = span_from(stored, ZLIB_SIZE_PREFIX);
        return uncompress(out, &written, stream.at, stream.size) == 0 && written == size
                   ? NULL
                   : RESOURCE_DAMAGED;
    }
    if (flags & RESOURCE_ZSTD) {
        zstd_decompress *decompress = function_of(flags, "ZSTD_decompress");
        if (!decompress)
            return NO_ZSTD;
        return decompress(out, size, stored.at, stored.size) == size ? NULL : RESOURCE_DAMAGED;
    }
    memcpy(out, stored.at, size);
    return NULL;
}
