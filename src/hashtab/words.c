/* The word scan. Devices hold tables that the original built, so its set of words is a contract. */
#include "hashtab/words.h"

#include "text/flat.h"
#include "text/scan.h"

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
    const char *stop = scan(SCAN_PAST_NAME, at, scanner->end);
    for (const char *letter = at; letter < stop; letter++)
        hash = hashtab_step(hash, (uint8_t)*letter);
    if (stop == scanner->end || !char_is_wide(*stop))
        return (hashtab_entry){hash, span_between(at, stop)};
    flat_kind kind;
    span text = span_between(at, flat_token(scanner, at, &kind));
    return (hashtab_entry){hashtab_hash(text),
                           kind == FLAT_IDENTIFIER ? text : span_before(text, 0)};
}

/* Adds the identifiers from `at` for as long as dots join them, and then their run. */
/* Inlined, it saves the hashtab workload 3% of its instructions. */
__attribute__((always_inline)) static inline const char *
add_run(hashtab *self, flat_scanner *scanner, const char *at) {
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

/* A string that never closes runs to the end of the file. The original then takes the file's last
 * character for the closing quote. */
static void add_unclosed_string(hashtab *self, span rest) {
    if (!rest.size)
        return;
    do
        rest.size--;
    while (rest.size && char_is_continuation(rest.at[rest.size]));
    if (text_valid_prefix(rest) == rest.size)
        hashtab_add(self, hashtab_hash(rest), rest);
}

/* Each of the next two returns where the scan goes on. */
static const char *add_string(hashtab *self, const char *at, const char *end) {
    const char *stop = flat_string_end(at, end);
    if (!stop) {
        add_unclosed_string(self, span_between(at + 1, end));
        return end;
    }
    span text = span_between(at + 1, stop - 1);
    if (text_valid_prefix(text) == text.size)
        hashtab_add(self, hashtab_hash(text), text);
    return stop;
}

/* The original of 2025 reads `0x1F` as `0` and `x1F`, and that of 2026 as `0x1` and `F`. This adds
 * the later one's word. `at` is after the `0x`. */
static void add_hex_tail(hashtab *self, flat_scanner *scanner, const char *at) {
    while (at < scanner->end && char_is(*at, CHAR_DIGIT))
        at++;
    if (at < scanner->end && char_is(*at, CHAR_LETTER))
        add_run(self, scanner, at);
}

static const char *pass_token(hashtab *self, flat_scanner *scanner, const char *at) {
    flat_kind kind;
    const char *stop = flat_token(scanner, at, &kind);
    if (*at == '0' && stop == at + 1 && stop < scanner->end && *stop == 'x')
        add_hex_tail(self, scanner, stop + 1);
    return scanner->no_comment_end ? scanner->end : stop;
}

void hashtab_add_words(hashtab *self, span source) {
    flat_scanner scanner = {.end = span_end(source)};
    for (const char *at = source.at;
         (at = scan(SCAN_TO_FLAT_TOKEN, at, scanner.end)) < scanner.end;) {
        if (char_is(*at, CHAR_LETTER) || (char_is_wide(*at) && char_wide_letter(at, scanner.end)))
            at = add_run(self, &scanner, at);
        else if (char_is(*at, CHAR_QUOTE))
            at = add_string(self, at, scanner.end);
        else
            at = pass_token(self, &scanner, at);
    }
}
