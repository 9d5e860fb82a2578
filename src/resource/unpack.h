/* Decompresses resources. The system's zlib and zstd are opened when a file needs them, so that
 * nothing has to be linked against either. */
#ifndef RESOURCE_UNPACK_H
#define RESOURCE_UNPACK_H

#include "text/span.h"

extern const char RESOURCE_DAMAGED[];

/* These return what went wrong, or NULL. */
const char *resource_unpacked_size(unsigned flags, span stored, size_t *size);
/* Fills exactly the size that the function above gave. */
const char *resource_unpack(unsigned flags, span stored, char *out, size_t size);

#endif
