/* The word scan. Devices hold tables that the original built, so its set of words is a contract. */
#include "hashtab/words.h"

#include "text/flat.h"
#include "text/scan.h"

bool hashtab_is_keyword(span word) {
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

typedef struct {
    flat_scanner flat;
    hashtab *table;
    recent_words *recent;
} word_scanner;

/* The identifier at `at`; or nothing, if the letter there turns out to be none. */
static inline span identifier_at(word_scanner *self, const char *at) {
    const char *stop = scan(SCAN_PAST_NAME, at, self->flat.end);
    if (stop == self->flat.end || !char_is_wide(*stop))
        return span_between(at, stop);
    flat_kind kind;
    stop = flat_token(&self->flat, at, &kind);
    return span_between(at, kind == FLAT_IDENTIFIER ? stop : at);
}

/* The next two return false, and add nothing, for a keyword or no word at all. */
static bool add_unseen_word(word_scanner *self, span word, recent_word *place) {
    if (!word.size || hashtab_is_keyword(word))
        return false;
    uint32_t record = hashtab_add(self->table, word);
    if (place && record)
        *place = (recent_word){recent_text_of(word), record, self->table->collision_count};
    return true;
}

static inline bool add_word(word_scanner *self, span word) {
    bool is_short = word.size > 0 && word.size <= RECENT_LONGEST;
    if (!self->recent || !is_short || self->flat.end - word.at < RECENT_LONGEST)
        return add_unseen_word(self, word, NULL);
    recent_text text = recent_text_of(word);
    recent_word *place = recent_place(self->recent, text);
    if (!recent_holds(place, text, self->table))
        return add_unseen_word(self, word, place);
    hashtab_repeat(self->table, place->record);
    return true;
}

/* Adds the identifiers from `at` for as long as dots join them, and then their run. */
static inline const char *add_run(word_scanner *self, const char *at) {
    span first = identifier_at(self, at);
    const char *stop = span_end(first);
    if (!add_word(self, first))
        return stop;
    while (self->flat.end - stop >= 2 && *stop == '.' && !char_is(stop[1], CHAR_DIGIT)) {
        span next = identifier_at(self, stop + 1);
        if (!add_word(self, next))
            break;
        stop = span_end(next);
    }
    if (stop != span_end(first))
        add_word(self, span_between(at, stop));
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
        hashtab_add(self, rest);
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
        hashtab_add(self, text);
    return stop;
}

/* The original of 2025 reads `0x1F` as `0` and `x1F`, and that of 2026 as `0x1` and `F`. This adds
 * the later one's word. `at` is after the `0x`. */
static void add_hex_tail(word_scanner *self, const char *at) {
    while (at < self->flat.end && char_is(*at, CHAR_DIGIT))
        at++;
    if (at < self->flat.end && char_is(*at, CHAR_LETTER))
        add_run(self, at);
}

static const char *pass_token(word_scanner *self, const char *at) {
    flat_kind kind;
    const char *stop = flat_token(&self->flat, at, &kind);
    if (*at == '0' && stop == at + 1 && stop < self->flat.end && *stop == 'x')
        add_hex_tail(self, stop + 1);
    return self->flat.no_comment_end ? self->flat.end : stop;
}

void hashtab_add_words(hashtab *self, recent_words *recent, span source) {
    const char *end = span_end(source);
    word_scanner scanner = {.flat = {.end = end}, .table = self, .recent = recent};
    for (const char *at = source.at; (at = scan(SCAN_TO_FLAT_TOKEN, at, end)) < end;) {
        if (char_is(*at, CHAR_LETTER) || (char_is_wide(*at) && char_wide_letter(at, end)))
            at = add_run(&scanner, at);
        else if (char_is(*at, CHAR_QUOTE))
            at = add_string(self, at, end);
        else
            at = pass_token(&scanner, at);
    }
}
