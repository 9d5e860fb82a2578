/* xxHash, for our own tables. It never stands in for the hash of the diff language. */
#ifndef TEXT_FINGERPRINT_H
#define TEXT_FINGERPRINT_H

#include <stdint.h>

#include "text/span.h"

uint64_t fingerprint(span text, uint64_t seed);

/* Pins are published, so this one must never change. */
uint32_t fingerprint_for_pin(span text);

#endif
