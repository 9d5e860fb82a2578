/* Finds whole statements around the edits, and finishes, checks and scans those again. */
#include "stream/recheck.h"

#include "js/characters.h"
#include "stream/boundaries.h"
#include "stream/finish.h"

/* The first significant token from the index on, or the stream's count. */
static size_t significant_from(const stream *self, size_t index) {
    while (index < self->count && !token_is_significant(stream_at(self, index)))
        index++;
    return index;
}

/* Whether a statement of a list starts after the token, whatever the edits further on are. */
static bool is_before_statement(const stream *self, size_t index) {
    unsigned roles = stream_at(self, index)->roles;
    if (roles & JS_OPENS_LIST)
        return true;
    if (!(roles & JS_ENDS_STATEMENT))
        return false;
    size_t next = significant_from(self, index + 1);
    return next < self->edited.from && (stream_at(self, next)->roles & JS_STARTS_STATEMENT);
}

/* Goes back until no closer lacks its partner, and a statement starts. */
static bool find_start(const stream *self, stream_brackets *lone, size_t *index) {
    for (; *index > 0; --*index) {
        const token *left = stream_at(self, *index - 1);
        if (!lone->closers && token_is_significant(left) && is_before_statement(self, *index - 1))
            return true;
        int nesting = token_nesting(left);
        if (nesting < 0)
            lone->closers++;
        else if (nesting > 0 && lone->closers)
            lone->closers--;
        else if (nesting > 0)
            lone->openers++;
    }
    return self->is_body && !lone->closers;
}

/* Whether the token is a word that cannot go on from the statement before it. */
static bool starts_afresh(const stream *self, size_t index) {
    const token *item = stream_at(self, index);
    if (item->kind != FLAT_IDENTIFIER || (item->roles & JS_STARTS_BODY))
        return false;
    bool has_break = false;
    while (index > self->edited.to && !token_is_significant(stream_at(self, index - 1)))
        has_break |= stream_at(self, --index)->kind == FLAT_NEWLINE;
    if (index <= self->edited.to || !(has_break || token_is_among(stream_at(self, index - 1), ";")))
        return false;
    bool starts =
        (item->roles & JS_STARTS_STATEMENT) || span_among(token_text(item), "case default ");
    return starts && (stream_at(self, index - 1)->roles & JS_ENDS_STATEMENT);
}

/* Goes on until no opener lacks its partner, and the list ends or another statement starts. */
static bool find_end(const stream *self, size_t openers, size_t *index) {
    for (; *index < self->count; ++*index) {
        int nesting = token_nesting(stream_at(self, *index));
        if (!openers && (nesting < 0 || starts_afresh(self, *index)))
            return true;
        if (nesting > 0)
            openers++;
        else if (nesting < 0)
            openers--;
    }
    return self->is_body && !openers;
}

/* Whether the code is statements that Qt takes, and reads the same alone as in its place. */
static bool stands_alone(span code, buffer *landmarks) {
    buffer remarks = {0};
    js_parser parser = {
        .lexer = js_open(code), .check = true, .landmarks = landmarks, .remarks = &remarks};
    js_lexer *lexer = &parser.lexer;
    js_next(lexer);
    bool opens_with_regex = lexer->kind == '/';
    js_statements(&parser);
    bool has_remarks = remarks.size || remarks.failed;
    buffer_free(&remarks);
    if (parser.error || lexer->kind != JS_END || has_remarks || opens_with_regex)
        return false;
    /* A comment on the last line could take in the bracket after it. */
    for (const char *at = lexer->end; at > lexer->previous_stop && !char_is(at[-1], CHAR_BREAK);
         at--)
        if (at[-1] == '/')
            return false;
    return !js_foreign_character(code);
}

bool stream_recheck_edits(stream *self) {
    stream_range part = self->edited;
    if (part.from == part.to)
        return true;
    stream_brackets lone = stream_lone_brackets(self, part.from, part.to);
    if (self->has_far_effects || !find_start(self, &lone, &part.from) ||
        !find_end(self, lone.openers, &part.to))
        return false;
    buffer code = {0}, landmarks = {0};
    bool is_sound = stream_finish_part(self, part, &code) && code.size && !code.failed &&
                    stands_alone(buffer_span(&code), &landmarks);
    if (is_sound) {
        if (part.to < self->count)
            stream_at(self, part.to)->flags &= (uint16_t)~TOKEN_SEAM;
        stream_exchange(self, part.from, part.to, buffer_span(&code));
        boundaries_of_text(self, part.from, code.at, &landmarks);
        self->edited = (stream_range){0};
        self->sequel = SEQUEL_NONE;
    }
    buffer_free(&code);
    buffer_free(&landmarks);
    return is_sound;
}
