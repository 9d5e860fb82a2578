/* Sixteen bytes that are compared at once, with SSE2 or NEON. HAS_LANES says whether there is
 * either. The compiler's vector operators serve both, and a comparison gives a flag in each lane.
 */
#ifndef TEXT_LANES_H
#define TEXT_LANES_H

#include <stdint.h>
#include <string.h>

#if defined(__SSE2__)
#include <emmintrin.h>
#define HAS_LANES
#elif defined(__ARM_NEON) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#include <arm_neon.h>
#define HAS_LANES
#endif

#ifdef HAS_LANES
enum { LANE_COUNT = 16 };

typedef uint8_t lanes __attribute__((vector_size(LANE_COUNT)));
typedef int8_t lane_flags __attribute__((vector_size(LANE_COUNT)));

static inline lanes lanes_at(const char *at) {
    lanes bytes;
    memcpy(&bytes, at, sizeof bytes);
    return bytes;
}

/* The first lane whose flag is set, or LANE_COUNT. */
static inline unsigned lanes_first(lane_flags flags) {
#if defined(__SSE2__)
    unsigned mask = (unsigned)_mm_movemask_epi8((__m128i)flags);
    return mask ? (unsigned)__builtin_ctz(mask) : LANE_COUNT;
#else
    /* NEON has no mask of bits, but narrowing leaves four bits for each lane. */
    uint64_t mask = vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16((uint16x8_t)flags, 4)), 0);
    return mask ? (unsigned)__builtin_ctzll(mask) / 4 : LANE_COUNT;
#endif
}
#endif

#endif
