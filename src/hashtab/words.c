/* The word scan. Devices hold tables that the original built, so its set of words is a contract. */
#include "hashtab/words.h"

#include "text/flat.h"

bool hashtab_is_keyword(span word) {
#define IS(literal) span_equal(word, SPAN(literal))
    return IS("as") || IS("component") || IS("default") || IS("enum") || IS("function") ||
           IS("import") || IS("instanceof") || IS("new") || IS("pragma") || IS("property") ||
           IS("readonly") || IS("required") || IS("signal");
#undef IS
}

void hashtab_add_words(hashtab *self, span source) {
    flat_scanner scanner = {.end = span_end(source)};
    span run = {source.at, 0};
    bool dotted = false;
    flat_kind kind;
    for (const char *at = source.at, *stop; at < scanner.end; at = stop) {
        if (char_is(*at, CHAR_BLANK | CHAR_BREAK)) {
            stop = at + 1;
            continue;
        }
        stop = flat_token(&scanner, at, &kind);
        span text = span_between(at, stop);
        if (kind == FLAT_STRING) {
            text = span_between(at + 1, stop - 1);
            if (text_valid_prefix(text) == text.size)
                hashtab_add(self, text);
        } else if (kind == FLAT_IDENTIFIER && !hashtab_is_keyword(text)) {
            bool goes_on = run.size && span_end(run) + 1 == at && at[-1] == '.';
            if (dotted && !goes_on)
                hashtab_add(self, run);
            run = goes_on ? span_between(run.at, stop) : text;
            dotted = goes_on;
            hashtab_add(self, text);
        }
    }
    if (dotted)
        hashtab_add(self, run);
}
