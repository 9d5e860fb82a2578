/* Finds the next byte of some kind. Each kind is written twice: for one byte, and for the sixteen
 * of a vector. spec/programs/scans.c checks that the two agree. */
#ifndef TEXT_SCAN_H
#define TEXT_SCAN_H

#include "text/chars.h"
#include "text/lanes.h"

typedef enum {
    SCAN_PAST_SPACES,
    SCAN_PAST_DIGITS,
    SCAN_PAST_NAME, /* ASCII's letters and digits, and `_`. */
    SCAN_PAST_WORD, /* Those, and `$`. */
    SCAN_TO_WIDE,   /* A byte that is not ASCII. */
    SCAN_TO_BREAK,
    SCAN_TO_BREAK_OR_WIDE,
    SCAN_TO_QUOTE_OR_ESCAPE,
    SCAN_TO_FLAT_TOKEN, /* What may start a name, a number, a string or a comment. */
    /* Code that is only skipped matters in few places: its brackets, what may start a string, a
     * comment, a regular expression or an escape, and the `~` of a diff's markers. */
    SCAN_TO_LANDMARK,
    SCAN_GOAL_COUNT,
} scan_goal;

/* The goal is a constant at each call, so only its own case is left. */
#define SCAN_INLINE static inline __attribute__((always_inline))

SCAN_INLINE bool scan_stops_at_byte(scan_goal goal, char byte) {
    switch (goal) {
    case SCAN_PAST_SPACES:
        return byte != ' ';
    case SCAN_PAST_DIGITS:
        return !char_is(byte, CHAR_DIGIT);
    case SCAN_PAST_NAME:
        return !char_is(byte, CHAR_LETTER | CHAR_DIGIT);
    case SCAN_PAST_WORD:
        return !char_is(byte, CHAR_LETTER | CHAR_DIGIT | CHAR_DOLLAR);
    case SCAN_TO_WIDE:
        return char_is_wide(byte);
    case SCAN_TO_BREAK:
        return char_is(byte, CHAR_BREAK);
    case SCAN_TO_BREAK_OR_WIDE:
        return char_is(byte, CHAR_BREAK) || char_is_wide(byte);
    case SCAN_TO_QUOTE_OR_ESCAPE:
        return char_is(byte, CHAR_QUOTE) || byte == '\\';
    case SCAN_TO_FLAT_TOKEN:
        return char_is(byte, CHAR_LETTER | CHAR_DIGIT | CHAR_QUOTE) || byte == '/' ||
               char_is_wide(byte);
    default:
        return char_is(byte, CHAR_BRACKET | CHAR_QUOTE) || byte == '/' || byte == '\\' ||
               byte == '~';
    }
}

/* The portable path. It also takes the last bytes of a text, which do not fill a vector. */
SCAN_INLINE const char *scan_by_byte(scan_goal goal, const char *at, const char *end) {
    while (at < end && !scan_stops_at_byte(goal, *at))
        at++;
    return at;
}

#ifdef HAS_LANES
/* It makes a capital a small letter, and also `[` a `{` and `]` a `}`. */
#define SCAN_CASE_BIT 0x20

static inline lane_flags scan_digits(lanes bytes) {
    return (lanes)(bytes - '0') <= 9;
}

static inline lane_flags scan_name_parts(lanes bytes) {
    lane_flags letters = (lanes)((bytes | SCAN_CASE_BIT) - 'a') <= 'z' - 'a';
    return letters | scan_digits(bytes) | (bytes == '_');
}

static inline lane_flags scan_breaks(lanes bytes) {
    return (bytes == '\n') | (bytes == '\r');
}

static inline lane_flags scan_wides(lanes bytes) {
    return (lane_flags)bytes < 0;
}

static inline lane_flags scan_quotes(lanes bytes) {
    return (bytes == '"') | (bytes == '\'') | (bytes == '`');
}

static inline lane_flags scan_brackets(lanes bytes) {
    lanes curly = bytes | SCAN_CASE_BIT;
    return (bytes == '(') | (bytes == ')') | (curly == '{') | (curly == '}');
}

SCAN_INLINE lane_flags scan_stops_in_lanes(scan_goal goal, lanes bytes) {
    switch (goal) {
    case SCAN_PAST_SPACES:
        return bytes != ' ';
    case SCAN_PAST_DIGITS:
        return ~scan_digits(bytes);
    case SCAN_PAST_NAME:
        return ~scan_name_parts(bytes);
    case SCAN_PAST_WORD:
        return ~(scan_name_parts(bytes) | (bytes == '$'));
    case SCAN_TO_WIDE:
        return scan_wides(bytes);
    case SCAN_TO_BREAK:
        return scan_breaks(bytes);
    case SCAN_TO_BREAK_OR_WIDE:
        return scan_breaks(bytes) | scan_wides(bytes);
    case SCAN_TO_QUOTE_OR_ESCAPE:
        return scan_quotes(bytes) | (bytes == '\\');
    case SCAN_TO_FLAT_TOKEN:
        return scan_name_parts(bytes) | scan_quotes(bytes) | (bytes == '/') | scan_wides(bytes);
    default:
        return scan_brackets(bytes) | scan_quotes(bytes) | (bytes == '/') | (bytes == '\\') |
               (bytes == '~');
    }
}
#endif

/* The first byte from `at` on at which the goal stops, or `end`. */
SCAN_INLINE const char *scan(scan_goal goal, const char *at, const char *end) {
#ifdef HAS_LANES
    for (; end - at >= LANE_COUNT; at += LANE_COUNT) {
        unsigned first = lanes_first(scan_stops_in_lanes(goal, lanes_at(at)));
        if (first < LANE_COUNT)
            return at + first;
    }
#endif
    return scan_by_byte(goal, at, end);
}

#endif
