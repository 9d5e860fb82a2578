/* Sixteen bytes are tested at once with SSE2 or NEON. The rest, and other processors, go by the
 * byte. */
#include "js/landmarks.h"

#include <stdbool.h>
#include <stdint.h>

enum { LANE_COUNT = 16 };

/* Some landmarks differ in one bit: ( and ) in the lowest, and [ ] from { } in that of the letter
 * case. */
enum { LOWEST_BIT = 0x01, CASE_BIT = 0x20 };

#if defined(__SSE2__)
#include <emmintrin.h>

static __m128i equal(__m128i bytes, char wanted) {
    return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted));
}

/* The offset of the first landmark among the bytes at `at`, or LANE_COUNT. */
static int first_in_lanes(const char *at) {
    __m128i bytes = _mm_loadu_si128((const void *)at);
    __m128i odd = _mm_or_si128(bytes, _mm_set1_epi8(LOWEST_BIT));
    __m128i lower = _mm_or_si128(bytes, _mm_set1_epi8(CASE_BIT));
    __m128i brackets = equal(odd, ')') | equal(lower, '{') | equal(lower, '}');
    __m128i quotes = equal(bytes, '"') | equal(bytes, '\'') | equal(bytes, '`');
    __m128i slashes = equal(bytes, '/') | equal(bytes, '\\');
    return __builtin_ctz((unsigned)_mm_movemask_epi8(brackets | quotes | slashes) |
                         1U << LANE_COUNT);
}
#define HAS_LANES

#elif defined(__ARM_NEON) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#include <arm_neon.h>

static uint8x16_t equal(uint8x16_t bytes, char wanted) {
    return vceqq_u8(bytes, vdupq_n_u8((uint8_t)wanted));
}

static int first_in_lanes(const char *at) {
    uint8x16_t bytes = vld1q_u8((const uint8_t *)at);
    uint8x16_t odd = vorrq_u8(bytes, vdupq_n_u8(LOWEST_BIT));
    uint8x16_t lower = vorrq_u8(bytes, vdupq_n_u8(CASE_BIT));
    uint8x16_t brackets = equal(odd, ')') | equal(lower, '{') | equal(lower, '}');
    uint8x16_t quotes = equal(bytes, '"') | equal(bytes, '\'') | equal(bytes, '`');
    uint8x16_t slashes = equal(bytes, '/') | equal(bytes, '\\');
    /* NEON has no mask of bits, but narrowing leaves four bits for each lane. */
    uint8x8_t narrowed = vshrn_n_u16(vreinterpretq_u16_u8(brackets | quotes | slashes), 4);
    uint64_t mask = vget_lane_u64(vreinterpret_u64_u8(narrowed), 0);
    return mask ? __builtin_ctzll(mask) / 4 : LANE_COUNT;
}
#define HAS_LANES
#endif

const char *js_next_landmark(const char *at, const char *end) {
    static const bool is_landmark[256] = {
        ['('] = 1, [')'] = 1,  ['['] = 1, [']'] = 1, ['{'] = 1, ['}'] = 1,
        ['"'] = 1, ['\''] = 1, ['`'] = 1, ['/'] = 1, ['\\'] = 1};
#ifdef HAS_LANES
    for (; end - at >= LANE_COUNT; at += LANE_COUNT) {
        int first = first_in_lanes(at);
        if (first < LANE_COUNT)
            return at + first;
    }
#endif
    while (at < end && !is_landmark[(uint8_t)*at])
        at++;
    return at;
}
