/* Literal pattern search. */
#include "stream/match.h"

#include "text/limits.h"

typedef struct {
    const stream *tokens, *pattern;
    size_t first; /* The pattern's first token that counts. */
    size_t to, steps;
    unsigned lowest_kind; /* Tokens of a lower kind are passed. */
    bool lenient;
} matcher;

static bool same_token(const token *a, const token *b) {
    if (a->kind == FLAT_COMMENT && b->kind == FLAT_COMMENT)
        return span_equal(text_trim(token_text(a)), text_trim(token_text(b)));
    return *a->at == *b->at && span_equal(token_text(a), token_text(b));
}

/* Where the match that starts at `index` stops, or 0. `hidden` tells if it touches hidden tokens.
 */
static size_t match_at(matcher *self, size_t index, bool *hidden) {
    size_t wanted = self->first;
    for (bool started = false; index < self->to; index++, self->steps++) {
        const token *have = stream_at(self->tokens, index);
        if (have->kind < self->lowest_kind)
            continue;
        bool spanned = started && (have->flags & TOKEN_ENDS_MEMBER);
        bool unseen =
            (have->flags & TOKEN_ENDS_MEMBER) && (have->flags & TOKEN_HIDDEN) && !self->lenient;
        if (unseen || !same_token(have, stream_at(self->pattern, wanted))) {
            if (spanned)
                continue;
            return 0;
        }
        started = true;
        *hidden |= have->flags & TOKEN_HIDDEN;
        do
            wanted++;
        while (wanted < self->pattern->count &&
               stream_at(self->pattern, wanted)->kind < self->lowest_kind);
        if (wanted == self->pattern->count)
            return index + 1;
    }
    return 0;
}

static bool covers_whole_names(const stream *tokens, size_t from, size_t to) {
    unsigned first = stream_at(tokens, from)->flags, last = stream_at(tokens, to - 1)->flags;
    return (!(first & TOKEN_HIDDEN) || (first & TOKEN_STARTS_NAME)) &&
           (!(last & TOKEN_HIDDEN) || (last & TOKEN_ENDS_NAME));
}

const char *stream_match(const stream *self, const stream *pattern, match_scope scope,
                         buffer *matches, bool *passed_over) {
    matcher search = {self, pattern, 0, scope.to, 0, FLAT_IDENTIFIER, scope.lenient};
    for (size_t i = 0; i < pattern->count; i++)
        if (stream_at(pattern, i)->kind == FLAT_COMMENT)
            search.lowest_kind = FLAT_COMMENT;
    while (search.first < pattern->count &&
           stream_at(pattern, search.first)->kind < search.lowest_kind)
        search.first++;
    if (search.first == pattern->count)
        return "the pattern is empty";
    for (size_t index = scope.from; index < scope.to; index++) {
        const token *first = stream_at(self, index);
        if (first->kind < search.lowest_kind)
            continue;
        bool hidden = false;
        size_t stop = match_at(&search, index, &hidden);
        if (search.steps > LIMIT_SEARCH_STEPS)
            return LIMIT_SEARCH_MESSAGE;
        if (stop && (scope.lenient || !hidden)) {
            BUFFER_PUSH(matches, index);
            BUFFER_PUSH(matches, stop);
            if (!scope.all)
                break;
            index = stop - 1;
        } else if (stop && covers_whole_names(self, index, stop)) {
            *passed_over = true;
        }
        if (scope.anchored && !(first->flags & TOKEN_ENDS_MEMBER))
            break;
    }
    return matches->failed ? OUT_OF_MEMORY : NULL;
}
