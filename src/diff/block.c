/* Scans, resolves and hashes blocks. */
#include "diff/block.h"

#include "hashtab/keys.h"
#include "hashtab/words.h"
#include "js/lexer.h"
#include "text/flat.h"
#include "text/limits.h"
#include "text/scan.h"

static bool is_slot_character(char c) {
    return char_is(c, CHAR_LETTER | CHAR_DIGIT) || char_is_wide(c) || char_among(c, "-./@");
}

enum { MARKER_EDGE = 2, SHORTEST_MARKER = 5 };

span block_marker_name(const block_piece *piece) {
    const char *first = piece->whole.at + MARKER_EDGE + (piece->quote != 0);
    return text_trim(span_between(first, span_end(piece->whole) - MARKER_EDGE));
}

static bool read_slot(const char *at, const char *end, block_piece *piece) {
    const char *stop = at + MARKER_EDGE;
    while (stop < end && (is_slot_character(*stop) || *stop == ' '))
        stop++;
    if (!span_starts_with(span_between(stop, end), SPAN("}~")))
        return false;
    *piece = (block_piece){.kind = PIECE_SLOT, .whole = span_between(at, stop + MARKER_EDGE)};
    return block_marker_name(piece).size != 0;
}

static inline bool read_hash(const char *at, const char *end, block_piece *piece) {
    const char *first = at + MARKER_EDGE;
    *piece = (block_piece){.kind = PIECE_HASH};
    if (char_is(*first, CHAR_QUOTE))
        piece->quote = *first++;
    const char *stop = scan(SCAN_PAST_DIGITS, first, end);
    if (stop == first || !span_starts_with(span_between(stop, end), SPAN("&~")))
        return false;
    piece->whole = span_between(at, stop + MARKER_EDGE);
    piece->has_key = hashtab_parse_key(span_between(first, stop), &piece->key);
    return true;
}

/* Reads the hash or slot marker at `at`, if there is one. Its text is looked up later, when the
 * table's memory has had time to arrive. */
static inline bool read_marker(const char *at, const char *end, const hashtab *table,
                               block_piece *piece) {
    if (end - at < SHORTEST_MARKER || at[0] != '~')
        return false;
    if (at[1] == '{')
        return read_slot(at, end, piece);
    if (at[1] != '&' || !read_hash(at, end, piece))
        return false;
    if (table)
        hashtab_expect(table, piece->key);
    return true;
}

static span text_of(const block_piece *piece, const hashtab *table) {
    return table && piece->has_key ? hashtab_resolve(table, piece->key) : (span){0};
}

/* A hash counts as its word: after a hashed `return`, a `/` starts a regular expression. */
static span word_of(const block_piece *piece, const js_lexer *lexer, const hashtab *table) {
    const char *next = span_end(piece->whole);
    bool cannot_matter = next < lexer->end && (*next == '.' || char_is(*next, CHAR_SEPARATOR));
    if (cannot_matter || piece->quote || lexer->previous_stop[-1] == '.')
        return SPAN("");
    span text = text_of(piece, table);
    return text.at ? text : SPAN("");
}

static void look_up_hashes(block *self, const hashtab *table) {
    block_piece *pieces = BUFFER_ITEMS(self->pieces, block_piece);
    size_t size = self->contents.size, open_markers = 0;
    for (size_t i = 0, count = BUFFER_COUNT(self->pieces, block_piece); i < count; i++) {
        pieces[i].text = text_of(&pieces[i], table);
        open_markers += !pieces[i].text.at;
        if (size <= 2 * LIMIT_FILE_SIZE) /* Far enough to be refused, and not to overflow. */
            size = size + block_resolved_size(&pieces[i]) - pieces[i].whole.size;
    }
    self->resolved_size = size;
    self->open_markers = open_markers;
}

static inline void add_text(block *self, block_piece_kind kind, const char *from, const char *to) {
    block_piece piece = {.kind = kind, .whole = span_between(from, to)};
    if (self->with_text && from < to)
        BUFFER_PUSH(self->pieces, piece);
}

static void add_markers_within(block *self, span regex, const hashtab *table) {
    block_piece piece;
    for (const char *at = regex.at; at < span_end(regex); at++) {
        if (read_marker(at, span_end(regex), table, &piece)) {
            BUFFER_PUSH(self->pieces, piece);
            at = span_end(piece.whole) - 1;
        }
    }
}

/* Whether a `}` in the regular expression has no `{` there, and so would close the block. */
static bool closes_block(span regex) {
    size_t open = 0;
    bool in_class = false;
    for (const char *at = regex.at; at < span_end(regex); at++) {
        if (*at == '\\')
            at++;
        else if (*at == '[' || *at == ']')
            in_class = *at == '[';
        else if (*at == '{' && !in_class)
            open++;
        else if (*at == '}' && !in_class && open-- == 0)
            return true;
    }
    return false;
}

/* A `/` that opens a block may go on from other code, as in `{ / 2 }`. */
static bool opens_with_regex(span code) {
    js_lexer lexer = js_open(code);
    js_next(&lexer);
    if (lexer.kind != '/' || !js_take_regex(&lexer))
        return false;
    bool ends_at_comment =
        lexer.stop < lexer.end && lexer.stop[-1] == '/' && char_among(*lexer.stop, "/*");
    return !ends_at_comment && !closes_block(js_text(&lexer));
}

static const char *read_braces(block *self, span text, const hashtab *table, bool regex_first) {
    js_walker walker = js_walk_open(span_from(text, 1));
    if (regex_first)
        walker.lexer.kind = '{';
    js_lexer *lexer = &walker.lexer;
    block_piece piece;
    for (size_t depth = 1; js_walk_far(&walker);) {
        add_text(self, PIECE_COMMENTS, lexer->previous_stop, lexer->at);
        if (lexer->kind == JS_PREFIX && read_marker(lexer->at, lexer->end, table, &piece)) {
            walker.word = word_of(&piece, lexer, table);
            lexer->kind = JS_WORD;
            lexer->stop = span_end(piece.whole);
            BUFFER_PUSH(self->pieces, piece);
        } else if (lexer->kind == JS_REGEX) {
            add_markers_within(self, js_text(lexer), table);
        } else if (lexer->kind == JS_STRING) {
            add_text(self, PIECE_STRING, lexer->at, lexer->stop);
        } else if (lexer->kind == JS_UNCLOSED) {
            self->stop = lexer->at;
            return js_unclosed_message(lexer);
        } else if (lexer->kind == '{') {
            depth++;
        } else if (lexer->kind == '}' && --depth == 0) {
            self->contents = span_between(text.at + 1, lexer->at);
            self->stop = lexer->stop;
            return NULL;
        }
    }
    return "this block is never closed: a `}` is missing";
}

static const char *read_stream(block *self, span text, const hashtab *table) {
    flat_scanner scanner = {.end = span_end(text)};
    flat_kind kind;
    block_piece piece;
    span delimiter = span_between(text.at, flat_token(&scanner, text.at, &kind));
    if (kind == FLAT_COMMENT)
        delimiter.size = 1;
    for (const char *at = span_end(delimiter), *stop; at < scanner.end; at = stop) {
        if (read_marker(at, scanner.end, table, &piece)) {
            BUFFER_PUSH(self->pieces, piece);
            stop = span_end(piece.whole);
            continue;
        }
        stop = flat_token(&scanner, at, &kind);
        if (span_equal(span_between(at, stop), delimiter)) {
            self->contents = span_between(span_end(delimiter), at);
            self->stop = stop;
            return NULL;
        }
        if (kind == FLAT_STRING || kind == FLAT_COMMENT)
            add_text(self, kind == FLAT_STRING ? PIECE_STRING : PIECE_COMMENTS, at, stop);
    }
    return "this STREAM is never closed: its delimiter does not come again";
}

const char *block_read(block *self, span text, bool is_stream, const hashtab *table) {
    self->stop = text.at;
    if (!text.size)
        return "expected a delimiter after STREAM";
    const char *error;
    if (is_stream) {
        error = read_stream(self, text, table);
    } else {
        bool regex_first = opens_with_regex(span_from(text, 1));
        error = read_braces(self, text, table, regex_first);
        /* As in `{ / count("a/b") }`, where it only looked like one. */
        if (error && regex_first) {
            buffer_clear(self->pieces);
            self->stop = text.at;
            error = read_braces(self, text, table, false);
        }
    }
    if (!error)
        look_up_hashes(self, table);
    return self->pieces->failed ? OUT_OF_MEMORY : error;
}

size_t block_resolved_size(const block_piece *piece) {
    return piece->text.at ? piece->text.size + (piece->quote ? 2 : 0) : piece->whole.size;
}

static inline char *copy(char *to, span text) {
    return (char *)memcpy(to, text.at, text.size) + text.size;
}

void block_resolve(const block *self, buffer *out) {
    if (!buffer_reserve(out, self->resolved_size) || !out->at)
        return;
    const block_piece *pieces = BUFFER_ITEMS(self->pieces, block_piece);
    const char *copied = self->contents.at;
    char *to = out->at + out->size;
    for (size_t i = 0, count = BUFFER_COUNT(self->pieces, block_piece); i < count; i++) {
        if (!pieces[i].text.at)
            continue;
        to = copy(to, span_between(copied, pieces[i].whole.at));
        if (pieces[i].quote)
            *to++ = pieces[i].quote;
        to = copy(to, pieces[i].text);
        if (pieces[i].quote)
            *to++ = pieces[i].quote;
        copied = span_end(pieces[i].whole);
    }
    copy(to, span_between(copied, span_end(self->contents)));
    out->size += self->resolved_size;
}

static void add_hashed(span quote, uint64_t key, buffer *out) {
    buffer_add(out, SPAN("~&"));
    buffer_add(out, quote);
    hashtab_print_key(key, out);
    buffer_add(out, SPAN("&~"));
}

/* The original reads blocks by the flat scan, and we by JavaScript's. They disagree after a quote
 * in a regular expression, so a token is hashed only where both see it. */
void block_hash(const block *self, const hashtab *words, const hashtab *reserved, buffer *out) {
    const block_piece *pieces = BUFFER_ITEMS(self->pieces, block_piece);
    size_t next = 0, count = BUFFER_COUNT(self->pieces, block_piece);
    flat_scanner scanner = {.end = span_end(self->contents)};
    flat_kind kind = FLAT_SPACE;
    uint64_t key;
    for (const char *at = self->contents.at, *stop; at < scanner.end; at = stop) {
        /* Versions of the original part a number such as `0x1F` differently. */
        bool is_in_number = kind == FLAT_NUMBER;
        kind = FLAT_PUNCTUATION;
        while (next < count && span_end(pieces[next].whole) <= at)
            next++;
        const block_piece *piece =
            next < count && pieces[next].whole.at <= at ? &pieces[next] : NULL;
        bool marker = piece && piece->kind <= PIECE_SLOT;
        stop = marker ? span_end(piece->whole) : flat_token(&scanner, at, &kind);
        span text = span_between(at, stop);
        if (!piece && kind == FLAT_IDENTIFIER && !is_in_number && !hashtab_is_keyword(text) &&
            !hashtab_has(reserved, text, &key) && hashtab_has(words, text, &key))
            add_hashed(SPAN(""), key, out);
        else if (piece && piece->kind == PIECE_STRING && piece->whole.at == at &&
                 piece->whole.size == text.size && text.size > 2 &&
                 hashtab_has(words, span_between(at + 1, stop - 1), &key))
            add_hashed(span_before(text, 1), key, out);
        else
            buffer_add(out, text);
    }
}
