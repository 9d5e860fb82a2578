/* Finds characters that can be no part of a name, or that cannot be seen in one. */
#include "js/characters.h"

#include "js/lexer.h"
#include "text/flat.h"

typedef struct {
    uint32_t first, last;
} range;

/* Unicode's blocks of punctuation, symbols and controls. Their few letters are told apart later. */
static const range SYMBOLS[] = {
    {0x80, 0xFF},     {0x2C2, 0x2FF},   {0x37E, 0x37E},   {0x600, 0x60F},     {0x61B, 0x61F},
    {0x180E, 0x180E}, {0x2000, 0x203E}, {0x2041, 0x2053}, {0x2055, 0x20CF},   {0x2100, 0x2BFF},
    {0x2E00, 0x2E7F}, {0x3000, 0x3029}, {0x3030, 0x303F}, {0x30FB, 0x30FB},   {0xE000, 0xF8FF},
    {0xFE00, 0xFE1F}, {0xFE30, 0xFE6F}, {0xFEFF, 0xFFFF}, {0x1F000, 0x1FAFF}, {0xE0000, 0xE007F},
};

enum { ZERO_WIDTH_NON_JOINER = 0x200C, ZERO_WIDTH_JOINER = 0x200D, HANGUL_FILLER = 0x3164 };

static bool is_foreign(const char *at, const char *word_start, const char *end) {
    uint32_t code;
    if (!char_decode(at, end, &code))
        return false;
    /* Some scripts need these inside their words. */
    if (code == ZERO_WIDTH_NON_JOINER || code == ZERO_WIDTH_JOINER)
        return at == word_start || !char_is_wide(at[-1]);
    if (char_wide_letter(at, end))
        return code == HANGUL_FILLER;
    for (size_t i = 0; i < sizeof SYMBOLS / sizeof *SYMBOLS; i++)
        if (code >= SYMBOLS[i].first && code <= SYMBOLS[i].last)
            return true;
    return false;
}

/* Qt takes a byte-order mark only at a file's start, though we pass it as a space anywhere. */
static const char *mark_in_layout(span layout) {
    flat_scanner scanner = {.end = span_end(layout)};
    flat_kind kind;
    for (const char *at = layout.at, *stop; at < scanner.end; at = stop) {
        stop = flat_token(&scanner, at, &kind);
        for (; kind == FLAT_SPACE && at < stop; at++)
            if (span_starts_with(span_between(at, stop), BYTE_ORDER_MARK))
                return at;
    }
    return NULL;
}

const char *js_foreign_character(span code) {
    if (text_is_ascii(code))
        return NULL;
    js_walker walker = js_walk_open(code);
    const js_lexer *lexer = &walker.lexer;
    for (bool more = true; more && !lexer->gave_up;) {
        more = js_walk(&walker);
        const char *mark = mark_in_layout(span_between(lexer->previous_stop, lexer->at));
        if (mark)
            return mark;
        for (const char *at = lexer->at; lexer->kind == JS_WORD && at < lexer->stop; at++)
            if (char_is_wide(*at) && is_foreign(at, lexer->at, lexer->stop))
                return at;
    }
    return NULL;
}
