/* Hashed diffs are mostly digits, so eight are read at once. */
#include "hashtab/keys.h"

enum { GROUP_SIZE = 8, GROUP_BASE = 100000000, LONGEST_KEY = 20 };

static const uint64_t EACH_BYTE = UINT64_C(0x0101010101010101);

/* The first digit's value is in the lowest byte. */
static inline uint64_t group_at(const char *at) {
    const uint8_t *b = (const uint8_t *)at;
    uint64_t bytes = (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 |
                     (uint64_t)b[3] << 24 | (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 |
                     (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
    return bytes ^ (EACH_BYTE * '0');
}

static inline bool is_all_digits(uint64_t group) {
    return !((group | (group + EACH_BYTE * 6)) & (EACH_BYTE * 0xF0));
}

/* Neighbours are joined into pairs, the pairs into fours, and those into one number. */
static inline uint64_t value_of(uint64_t group) {
    uint64_t pairs = (group * 10 + (group >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
    uint64_t fours = (pairs * 100 + (pairs >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
    return (fours * 10000 + (fours >> 32)) & UINT32_MAX;
}

static bool parse_short_key(span digits, uint64_t *key) {
    *key = 0;
    for (size_t i = 0; i < digits.size; i++) {
        if (digits.at[i] < '0' || digits.at[i] > '9')
            return false;
        *key = *key * 10 + (uint64_t)(digits.at[i] - '0');
    }
    return digits.size != 0;
}

bool hashtab_parse_key(span digits, uint64_t *key) {
    if (digits.size < GROUP_SIZE)
        return parse_short_key(digits, key);
    /* The first group takes the odd digits, with zeros shifted in before them. */
    size_t first_size = (digits.size - 1) % GROUP_SIZE + 1;
    uint64_t group = group_at(digits.at) << (8 * (GROUP_SIZE - first_size));
    uint64_t value = value_of(group);
    if (!is_all_digits(group))
        return false;
    for (size_t i = first_size; i < digits.size; i += GROUP_SIZE) {
        group = group_at(digits.at + i);
        if (!is_all_digits(group) || __builtin_mul_overflow(value, GROUP_BASE, &value) ||
            __builtin_add_overflow(value, value_of(group), &value))
            return false;
    }
    *key = value;
    return true;
}

void hashtab_print_key(uint64_t key, buffer *out) {
    char digits[LONGEST_KEY], *end = digits + sizeof digits, *at = end;
    do
        *--at = (char)('0' + key % 10);
    while (key /= 10);
    buffer_add(out, span_between(at, end));
}
