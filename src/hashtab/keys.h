/* Keys in decimal, as diffs and Lua have them. */
#ifndef HASHTAB_KEYS_H
#define HASHTAB_KEYS_H

#include <stdint.h>

#include "text/buffer.h"

/* False if it is no number, or too large. */
bool hashtab_parse_key(span digits, uint64_t *key);
void hashtab_print_key(uint64_t key, buffer *out);

#endif
