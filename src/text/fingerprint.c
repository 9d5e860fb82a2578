/* The one place that compiles xxHash in. */
#include "text/fingerprint.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t fingerprint(span text, uint64_t seed) {
    enum {
        SHORT_TEXT = 16
    }; /* XXH3 is quicker for these, and its code for longer ones is large. */
    if (!text.at)
        return seed;
    if (text.size <= SHORT_TEXT)
        return XXH3_64bits_withSeed(text.at, text.size, seed);
    return XXH64(text.at, text.size, seed);
}

uint32_t fingerprint_for_pin(span text) {
    if (!text.at)
        text = SPAN("");
    return XXH32(text.at, text.size, 0);
}
