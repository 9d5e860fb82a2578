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

/* The index of the pattern's next token that counts, or its count. */
static size_t next_wanted(const matcher *self, size_t wanted) {
    do
        wanted++;
    while (wanted < self->pattern->count &&
           stream_at(self->pattern, wanted)->kind < self->lowest_kind);
    return wanted;
}

/* Whether all that is left of the pattern is the `;` that follows the stream. */
static bool wants_final_semicolon(const matcher *self, size_t wanted) {
    return self->lenient && self->tokens->before_semicolon && self->to == self->tokens->count &&
           token_is_among(stream_at(self->pattern, wanted), ";") &&
           next_wanted(self, wanted) == self->pattern->count;
}

typedef struct {
    size_t stop;         /* 0 if there is no match. */
    bool touches_hidden; /* So it is no strict match. */
} attempt;

static attempt match_at(matcher *self, size_t index) {
    /* A pattern has these flags where one hash stands for a dotted name. */
    enum { NAME_FLAGS = TOKEN_HIDDEN | TOKEN_STARTS_NAME | TOKEN_ENDS_NAME };
    attempt found = {0};
    size_t wanted = self->first;
    for (; index < self->to; index++, self->steps++) {
        const token *have = stream_at(self->tokens, index),
                    *want = stream_at(self->pattern, wanted);
        if (have->kind < self->lowest_kind)
            continue;
        bool ends_member = have->flags & TOKEN_ENDS_MEMBER;
        bool unseen = ends_member && (have->flags & TOKEN_HIDDEN) && !self->lenient;
        if (unseen || !same_token(have, want)) {
            if (found.stop && ends_member)
                continue;
            return (attempt){0};
        }
        if (!(want->flags & TOKEN_HIDDEN))
            found.touches_hidden |= have->flags & TOKEN_HIDDEN;
        else if (!self->lenient && (have->flags & NAME_FLAGS) != (want->flags & NAME_FLAGS))
            return (attempt){0};
        found.stop = index + 1;
        wanted = next_wanted(self, wanted);
        if (wanted == self->pattern->count)
            return found;
    }
    return wants_final_semicolon(self, wanted) ? found : (attempt){0};
}

/* Whether a hidden match has a dotted name's start, and does not begin inside another. */
static bool is_worth_a_warning(const stream *tokens, size_t from, size_t to) {
    for (size_t i = from; i < to; i++) {
        unsigned flags = stream_at(tokens, i)->flags;
        if (token_is_significant(stream_at(tokens, i)) && (flags & TOKEN_HIDDEN))
            return flags & TOKEN_STARTS_NAME;
    }
    return false;
}

static matcher new_matcher(const stream *tokens, const stream *pattern, match_scope scope) {
    matcher search = {tokens, pattern, 0, scope.to, 0, FLAT_IDENTIFIER, scope.lenient};
    for (size_t i = 0; i < pattern->count; i++)
        if (stream_at(pattern, i)->kind == FLAT_COMMENT)
            search.lowest_kind = FLAT_COMMENT;
    while (search.first < pattern->count &&
           stream_at(pattern, search.first)->kind < search.lowest_kind)
        search.first++;
    return search;
}

const char *stream_match(stream *self, const stream *pattern, match_scope scope, buffer *matches,
                         bool *passed_over) {
    matcher search = new_matcher(self, pattern, scope);
    if (search.first == pattern->count)
        return "the pattern is empty";
    for (size_t index = scope.from; index < scope.to; index++) {
        const token *first = stream_at(self, index);
        if (first->kind < search.lowest_kind)
            continue;
        attempt found = match_at(&search, index);
        size_t stop = found.stop;
        if (search.steps > LIMIT_SEARCH_STEPS)
            return LIMIT_SEARCH_MESSAGE;
        if (stop && (scope.lenient || !found.touches_hidden)) {
            BUFFER_PUSH(matches, index);
            BUFFER_PUSH(matches, stop);
            if (!scope.all)
                break;
            index = stop - 1;
        } else if (stop && is_worth_a_warning(self, index, stop)) {
            *passed_over = true;
        }
        if (scope.anchored && !(first->flags & TOKEN_ENDS_MEMBER))
            break;
    }
    if (!matches->size && !scope.anchored && wants_final_semicolon(&search, search.first)) {
        BUFFER_PUSH(matches, scope.to);
        BUFFER_PUSH(matches, scope.to);
    }
    return matches->failed ? OUT_OF_MEMORY : NULL;
}
