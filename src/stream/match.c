/* Literal pattern search. */
#include "stream/match.h"

#include "stream/index.h"
#include "text/limits.h"

/* Building the index costs about as much as this many searches of the whole stream. */
enum { SCANS_BEFORE_INDEX = 8, WORK_BEFORE_INDEX = 4096 };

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

/* The pattern's rarest token. A `;` is no help, since a match may do without it. */
static const token *rarest_token(const matcher *self, size_t *tokens_before) {
    const token *rarest = NULL;
    size_t least = STREAM_MOST_PLACES + 1, passed = 0;
    for (size_t i = self->first; i < self->pattern->count; i = next_wanted(self, i), passed++) {
        const token *item = stream_at(self->pattern, i);
        if (!token_is_significant(item) || token_is_among(item, ";"))
            continue;
        size_t frequency = stream_index_frequency(self->tokens, item);
        if (frequency < least) {
            rarest = item;
            least = frequency;
            *tokens_before = passed;
        }
    }
    return rarest;
}

/* The earliest start of a match that has so many of its tokens before the index. */
static size_t step_back(const matcher *self, size_t index, size_t count) {
    while (count && index) {
        const token *item = stream_at(self->tokens, --index);
        if (item->kind >= self->lowest_kind && !(item->flags & TOKEN_ENDS_MEMBER))
            count--;
    }
    return index;
}

/* Where matches may start. */
static void find_starts(const matcher *self, match_scope scope, stream_places *starts) {
    size_t tokens_before = 0;
    const token *rarest = NULL;
    if (self->tokens->index && !scope.anchored)
        rarest = rarest_token(self, &tokens_before);
    if (!rarest) {
        starts->count = 1;
        starts->ranges[0] = (stream_range){scope.from, scope.to};
        return;
    }
    stream_index_find(self->tokens, rarest, starts);
    for (size_t i = 0; i < starts->count; i++) {
        stream_range *range = &starts->ranges[i];
        range->from = step_back(self, range->from, tokens_before);
        range->to = range->to < scope.to ? range->to : scope.to;
    }
}

/* Moves the index on to where a match may start, and passes the ranges before it. */
static bool find_next_start(const stream_places *starts, size_t *range, size_t *index) {
    while (*range < starts->count) {
        if (*index < starts->ranges[*range].from)
            *index = starts->ranges[*range].from;
        if (*index < starts->ranges[*range].to)
            return true;
        ++*range;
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
    if (QMLDIFF_ALWAYS_INDEX ||
        self->search_work > self->count * SCANS_BEFORE_INDEX + WORK_BEFORE_INDEX) {
        self->search_work = 0;
        stream_index_build(self);
    }
    stream_places starts;
    find_starts(&search, scope, &starts);
    for (size_t index = scope.from, range = 0; find_next_start(&starts, &range, &index); index++) {
        const token *first = stream_at(self, index);
        self->search_work++;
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
