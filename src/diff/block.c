/* Scans, resolves and hashes blocks. */
#include "diff/block.h"

#include "hashtab/words.h"
#include "js/lexer.h"
#include "text/flat.h"
#include "text/limits.h"
#include "text/scan.h"

static bool is_slot_character(char c) {
    return char_is(c, CHAR_LETTER | CHAR_DIGIT) || char_is_wide(c) || char_among(c, "-./@");
}

/* Reads the hash or slot marker at `at`, if there is one. */
static bool read_marker(const char *at, const char *end, const hashtab *table, block_piece *piece) {
    if (end - at < 5 || at[0] != '~' || (at[1] != '&' && at[1] != '{'))
        return false;
    bool hash = at[1] == '&';
    const char *first = at + 2;
    *piece = (block_piece){.kind = hash ? PIECE_HASH : PIECE_SLOT};
    if (hash && (*first == '"' || *first == '\'' || *first == '`'))
        piece->quote = *first++;
    const char *stop = hash ? scan(SCAN_PAST_DIGITS, first, end) : first;
    while (!hash && stop < end && (is_slot_character(*stop) || *stop == ' '))
        stop++;
    piece->inner = hash ? span_between(first, stop) : text_trim(span_between(first, stop));
    if (!piece->inner.size || end - stop < 2 || stop[0] != (hash ? '&' : '}') || stop[1] != '~')
        return false;
    piece->whole = span_between(at, stop + 2);
    uint64_t key;
    if (hash && table && hashtab_parse_key(piece->inner, &key))
        piece->text = hashtab_resolve(table, key);
    return true;
}

static void add_text(block *self, block_piece_kind kind, const char *from, const char *to) {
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
            /* It counts as its word: after a hashed `return`, a `/` starts a regular expression. */
            bool after_dot = lexer->previous_stop[-1] == '.';
            walker.word = piece.text.at && !piece.quote && !after_dot ? piece.text : SPAN("");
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
    return self->pieces->failed ? OUT_OF_MEMORY : error;
}

size_t block_resolved_size(const block_piece *piece) {
    return piece->text.at ? piece->text.size + (piece->quote ? 2 : 0) : piece->whole.size;
}

void block_resolve(const block *self, buffer *out) {
    const block_piece *pieces = BUFFER_ITEMS(self->pieces, block_piece);
    const char *copied = self->contents.at;
    for (size_t i = 0; i < BUFFER_COUNT(self->pieces, block_piece) && out->size <= LIMIT_FILE_SIZE;
         i++) {
        span quote = {&pieces[i].quote, pieces[i].quote != 0};
        if (!pieces[i].text.at)
            continue;
        buffer_add(out, span_between(copied, pieces[i].whole.at));
        buffer_add(out, quote);
        buffer_add(out, pieces[i].text);
        buffer_add(out, quote);
        copied = span_end(pieces[i].whole);
    }
    buffer_add(out, span_between(copied, span_end(self->contents)));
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
    flat_kind kind;
    uint64_t key;
    for (const char *at = self->contents.at, *stop; at < scanner.end; at = stop) {
        while (next < count && span_end(pieces[next].whole) <= at)
            next++;
        const block_piece *piece =
            next < count && pieces[next].whole.at <= at ? &pieces[next] : NULL;
        bool marker = piece && piece->kind <= PIECE_SLOT;
        stop = marker ? span_end(piece->whole) : flat_token(&scanner, at, &kind);
        span text = span_between(at, stop);
        if (!piece && kind == FLAT_IDENTIFIER && !hashtab_is_keyword(text) &&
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
