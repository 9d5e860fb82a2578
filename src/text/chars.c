/* Characters and lines of UTF-8 text. */
#include "text/chars.h"

#include "text/scan.h"

#define TWO(first, class) [(first)] = (class), [(first) + 1] = (class)
#define TEN(first, class)                                                                          \
    TWO(first, class), TWO((first) + 2, class), TWO((first) + 4, class), TWO((first) + 6, class),  \
        TWO((first) + 8, class)
#define ALPHABET(first)                                                                            \
    TEN(first, CHAR_LETTER), TEN((first) + 10, CHAR_LETTER), TWO((first) + 20, CHAR_LETTER),       \
        TWO((first) + 22, CHAR_LETTER), TWO((first) + 24, CHAR_LETTER)

const uint8_t char_classes[256] = {
    ALPHABET('a'),          ALPHABET('A'),          TEN('0', CHAR_DIGIT),   ['_'] = CHAR_LETTER,
    ['$'] = CHAR_DOLLAR,    [' '] = CHAR_BLANK,     ['\t'] = CHAR_BLANK,    ['\v'] = CHAR_BLANK,
    ['\f'] = CHAR_BLANK,    ['\n'] = CHAR_BREAK,    ['\r'] = CHAR_BREAK,    ['"'] = CHAR_QUOTE,
    ['\''] = CHAR_QUOTE,    ['`'] = CHAR_QUOTE,     ['('] = CHAR_BRACKET,   [')'] = CHAR_BRACKET,
    ['['] = CHAR_BRACKET,   [']'] = CHAR_BRACKET,   ['{'] = CHAR_BRACKET,   ['}'] = CHAR_BRACKET,
    [','] = CHAR_SEPARATOR, [';'] = CHAR_SEPARATOR, [':'] = CHAR_SEPARATOR, ['@'] = CHAR_SEPARATOR,
};

/* The code points at which runs of letters and digits start and stop, in turn. */
static const uint32_t letter_edges[] = {
#include "text/letters.inc"
};

size_t char_decode(const char *at, const char *end, uint32_t *code) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t first = (uint8_t)*at;
    *code = first;
    if (first < 0x80)
        return 1;
    size_t size = first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : 2;
    if (first < 0xC2 || first > 0xF4 || (size_t)(end - at) < size)
        return 0;
    uint32_t value = first & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if (((uint8_t)at[i] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | ((uint8_t)at[i] & 0x3FU);
    }
    if (value < smallest[size] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
        return 0;
    *code = value;
    return size;
}

size_t char_wide_space(const char *at, const char *end) {
    uint32_t c;
    size_t size = char_decode(at, end, &c);
    bool space = c == 0x85 || c == 0xA0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200A) ||
                 c == 0x2028 || c == 0x2029 || c == 0x202F || c == 0x205F || c == 0x3000 ||
                 c == 0xFEFF;
    return space ? size : 0;
}

size_t char_wide_letter(const char *at, const char *end) {
    uint32_t code;
    size_t size = char_decode(at, end, &code);
    size_t low = 0, high = sizeof letter_edges / sizeof *letter_edges;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (letter_edges[middle] <= code)
            low = middle + 1;
        else
            high = middle;
    }
    return low % 2 ? size : 0;
}

size_t text_valid_prefix(span text) {
    const char *at = text.at, *end = span_end(text);
    while ((at = scan(SCAN_TO_WIDE, at, end)) < end) {
        uint32_t code;
        size_t size = char_decode(at, end, &code);
        if (!size)
            break;
        at += size;
    }
    return (size_t)(at - text.at);
}

bool text_is_ascii(span text) {
    return scan(SCAN_TO_WIDE, text.at, span_end(text)) == span_end(text);
}

const char *text_line_end(const char *at, const char *end) {
    return scan(SCAN_TO_BREAK, at, end);
}

span text_line_ending(span text) {
    const char *end = span_end(text), *at = text_line_end(text.at, end);
    if (at == end || *at == '\n')
        return SPAN("\n");
    return text_past_break(at, end) - at == 2 ? SPAN("\r\n") : SPAN("\r");
}

span text_indentation(span text) {
    size_t size = (size_t)(scan(SCAN_PAST_SPACES, text.at, span_end(text)) - text.at);
    while (size < text.size && char_is(text.at[size], CHAR_BLANK))
        size++;
    return span_before(text, size);
}

span text_trim(span text) {
    while (text.size && char_is(*text.at, CHAR_BLANK | CHAR_BREAK))
        text = span_from(text, 1);
    while (text.size && char_is(text.at[text.size - 1], CHAR_BLANK | CHAR_BREAK))
        text.size--;
    return text;
}

void text_advance(text_position *position, span text) {
    const char *at = text.at, *end = span_end(text);
    if (position->line == 1 && position->column == 1 && span_starts_with(text, BYTE_ORDER_MARK))
        at += BYTE_ORDER_MARK.size;
    for (const char *stop; (stop = text_line_end(at, end)) < end; at = text_past_break(stop, end))
        *position = (text_position){position->line + 1, 1};
    for (; at < end; at++)
        position->column += ((uint8_t)*at & 0xC0) != 0x80;
}

size_t text_ink(span text) {
    size_t ink = 0;
    for (size_t i = 0; i < text.size; i++)
        ink += char_is_ink(text.at[i]);
    return ink;
}
