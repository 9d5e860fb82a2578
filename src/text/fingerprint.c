/* The one place that compiles xxHash in. */
#include "text/fingerprint.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t fingerprint(span text, uint64_t seed) {
    return text.at ? XXH64(text.at, text.size, seed) : seed;
}

uint64_t fingerprint_number(uint64_t number) {
    return XXH3_64bits(&number, sizeof number);
}
