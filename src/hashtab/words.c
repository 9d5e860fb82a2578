/* The word scan. Devices hold tables that the original built, so its set of words is a contract. */
#include "hashtab/words.h"

#include "text/flat.h"

static inline bool is_keyword(span word) {
#define IS(literal) span_equal(word, SPAN(literal))
    switch (word.size ? *word.at : 0) {
    case 'a':
        return IS("as");
    case 'c':
        return IS("component");
    case 'd':
        return IS("default");
    case 'e':
        return IS("enum");
    case 'f':
        return IS("function");
    case 'i':
        return IS("import") || IS("instanceof");
    case 'n':
        return IS("new");
    case 'p':
        return IS("pragma") || IS("property");
    case 'r':
        return IS("readonly") || IS("required");
    case 's':
        return IS("signal");
    default:
        return false;
    }
#undef IS
}

bool hashtab_is_keyword(span word) {
    return is_keyword(word);
}

/* The identifier at `at`, with its hash; or nothing, if the letter there turns out to be none. */
static inline hashtab_entry read_identifier(flat_scanner *scanner, const char *at) {
    uint64_t hash = HASHTAB_SEED;
    const char *stop = at;
    for (; stop < scanner->end && char_is(*stop, CHAR_LETTER | CHAR_DIGIT); stop++)
        hash = hashtab_step(hash, (uint8_t)*stop);
    if (stop == scanner->end || !char_is_wide(*stop))
        return (hashtab_entry){hash, span_between(at, stop)};
    flat_kind kind;
    span text = span_between(at, flat_token(scanner, at, &kind));
    return (hashtab_entry){hashtab_hash(text),
                           kind == FLAT_IDENTIFIER ? text : span_before(text, 0)};
}

/* Adds the identifiers from `at` for as long as dots join them, and then their run. */
static const char *add_run(hashtab *self, flat_scanner *scanner, const char *at) {
    hashtab_entry first = read_identifier(scanner, at);
    const char *stop = span_end(first.text);
    if (!first.text.size || is_keyword(first.text))
        return stop;
    hashtab_add(self, first.key, first.text);
    while (scanner->end - stop >= 2 && *stop == '.' && !char_is(stop[1], CHAR_DIGIT)) {
        hashtab_entry next = read_identifier(scanner, stop + 1);
        if (!next.text.size || is_keyword(next.text))
            break;
        hashtab_add(self, next.key, next.text);
        stop = span_end(next.text);
    }
    if (stop != span_end(first.text))
        hashtab_add(self, hashtab_extend(first.key, span_between(span_end(first.text), stop)),
                    span_between(at, stop));
    return stop;
}

void hashtab_add_words(hashtab *self, span source) {
    static const bool opens_text[256] = {['"'] = 1, ['\''] = 1, ['`'] = 1, ['/'] = 1};
    flat_scanner scanner = {.end = span_end(source)};
    flat_kind kind;
    for (const char *at = source.at, *stop; at < scanner.end; at = stop) {
        stop = at + 1;
        if (*at == ' ') {
            while (scanner.end - stop >= 4 && memcmp(stop, "    ", 4) == 0)
                stop += 4;
        } else if (char_is(*at, CHAR_LETTER) ||
                   (char_is_wide(*at) && char_wide_letter(at, scanner.end))) {
            stop = add_run(self, &scanner, at);
        } else if (opens_text[(uint8_t)*at] || char_is(*at, CHAR_DIGIT) || char_is_wide(*at)) {
            stop = flat_token(&scanner, at, &kind);
            span text = span_between(at + 1, stop - (kind == FLAT_STRING));
            if (kind == FLAT_STRING && text_valid_prefix(text) == text.size)
                hashtab_add(self, hashtab_hash(text), text);
        }
    }
}
