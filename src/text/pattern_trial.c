#include "text/pattern_trial.h"

#include <ctype.h>
#include <stdint.h>

enum { STEPS_PER_PAUSE = 1 << 16, BYTES_PER_STEP = 16, DEEPEST = 200 };

static void spend(pattern_trial *self, size_t steps) {
    self->steps += steps;
    if (self->steps >= STEPS_PER_PAUSE) {
        self->steps = 0;
        self->pause(self->context);
    }
}

/* Lua raises an error here, so the trial is over. */
static const char *give_up(pattern_trial *self) {
    self->at = NULL;
    return NULL;
}

static bool is_of_class(unsigned char byte, unsigned char letter) {
    static const char letters[] = "acdglpsuwx";
    static int (*const tests[])(int) = {isalpha, iscntrl, isdigit, isgraph, islower,
                                        ispunct, isspace, isupper, isalnum, isxdigit};
    const char *known = letter ? strchr(letters, tolower(letter)) : NULL;
    if (!known)
        return tolower(letter) == 'z' ? (byte == 0) == (letter == 'z') : byte == letter;
    return (tests[known - letters](byte) != 0) == (islower(letter) != 0);
}

/* `inside` is what stands between the brackets. */
static bool is_in_set(unsigned char byte, span inside) {
    const unsigned char *set = (const unsigned char *)inside.at;
    bool is_negated = set[0] == '^', is_listed = false;
    for (size_t i = is_negated; i < inside.size && !is_listed; i++) {
        if (set[i] == '%') {
            is_listed = is_of_class(byte, set[++i]);
        } else if (i + 2 < inside.size && set[i + 1] == '-') {
            is_listed = set[i] <= byte && byte <= set[i + 2];
            i += 2;
        } else {
            is_listed = set[i] == byte;
        }
    }
    return is_listed != is_negated;
}

/* The start of the pattern that takes one byte. It is empty if that is malformed. */
static span first_item(span pattern) {
    size_t size = *pattern.at == '%' ? 2 : 1;
    if (*pattern.at == '[') {
        size += pattern.size > 1 && pattern.at[1] == '^';
        do
            size += size < pattern.size && pattern.at[size] == '%' ? 2 : 1;
        while (size < pattern.size && pattern.at[size] != ']');
        size++;
    }
    return span_before(pattern, size <= pattern.size ? size : 0);
}

static bool item_takes(pattern_trial *self, span item, const char *at) {
    spend(self, item.size);
    if (at >= span_end(self->text))
        return false;
    if (*item.at == '[')
        return is_in_set((unsigned char)*at, (span){item.at + 1, item.size - 2});
    if (*item.at == '%')
        return is_of_class((unsigned char)*at, (unsigned char)item.at[1]);
    return *item.at == '.' || *item.at == *at;
}

/* Each of these returns where the match ends, or NULL. */
static const char *match(pattern_trial *self, const char *at, span pattern);

static const char *match_deeper(pattern_trial *self, const char *at, span pattern) {
    if (self->depth >= DEEPEST)
        return give_up(self);
    self->depth++;
    const char *end = match(self, at, pattern);
    self->depth--;
    return end;
}

static const char *open_capture(pattern_trial *self, const char *at, span rest) {
    if (self->capture_count == TRIAL_MOST_CAPTURES)
        return give_up(self);
    /* `()` captures a position, which no text equals. */
    bool is_position = span_starts_with(rest, SPAN(")"));
    self->captures[self->capture_count++] = (span){at, is_position ? SIZE_MAX - 1 : SIZE_MAX};
    const char *end = match_deeper(self, at, span_from(rest, is_position));
    self->capture_count -= !end;
    return end;
}

static const char *close_capture(pattern_trial *self, const char *at, span rest) {
    int index = self->capture_count - 1;
    while (index >= 0 && self->captures[index].size != SIZE_MAX)
        index--;
    if (index < 0)
        return give_up(self);
    self->captures[index].size = (size_t)(at - self->captures[index].at);
    const char *end = match_deeper(self, at, rest);
    if (!end)
        self->captures[index].size = SIZE_MAX;
    return end;
}

static const char *past_balanced(pattern_trial *self, const char *at, char open, char close) {
    const char *end = span_end(self->text);
    if (at == end || *at != open)
        return NULL;
    for (size_t depth = 1; ++at < end; depth += *at != close && *at == open) {
        spend(self, 1);
        if (*at == close && --depth == 0)
            return at + 1;
    }
    return NULL;
}

static const char *past_capture(pattern_trial *self, const char *at, int index) {
    if (index < 0 || index >= self->capture_count || self->captures[index].size == SIZE_MAX)
        return give_up(self);
    span wanted = self->captures[index], rest = span_between(at, span_end(self->text));
    if (wanted.size > rest.size)
        return NULL;
    spend(self, wanted.size / BYTES_PER_STEP);
    return span_starts_with(rest, wanted) ? at + wanted.size : NULL;
}

static const char *at_frontier(pattern_trial *self, const char *at, span set) {
    span inside = {set.at + 1, set.size - 2};
    unsigned char before = at > self->text.at ? (unsigned char)at[-1] : 0;
    unsigned char after = at < span_end(self->text) ? (unsigned char)*at : 0;
    spend(self, set.size);
    return !is_in_set(before, inside) && is_in_set(after, inside) ? at : NULL;
}

/* For `%b`, `%f` and `%1`, which `*pattern` starts with and then goes past. */
static const char *past_escape(pattern_trial *self, const char *at, span *pattern) {
    char letter = pattern->at[1];
    span rest = span_from(*pattern, 2);
    if (letter == 'b') {
        if (rest.size < 2)
            return give_up(self);
        *pattern = span_from(rest, 2);
        return past_balanced(self, at, rest.at[0], rest.at[1]);
    }
    if (letter == 'f') {
        if (!span_starts_with(rest, SPAN("[")) || !first_item(rest).size)
            return give_up(self);
        *pattern = span_from(rest, first_item(rest).size);
        return at_frontier(self, at, first_item(rest));
    }
    *pattern = rest;
    return past_capture(self, at, letter - '1');
}

static const char *match_longest(pattern_trial *self, const char *at, span item, span rest) {
    size_t count = 0;
    while (item_takes(self, item, at + count))
        count++;
    const char *end;
    while (!(end = match_deeper(self, at + count, rest)) && count && self->at)
        count--;
    return end;
}

static const char *match_shortest(pattern_trial *self, const char *at, span item, span rest) {
    const char *end;
    while (!(end = match_deeper(self, at, rest)) && self->at && item_takes(self, item, at))
        at++;
    return end;
}

static char byte_or_nul(span text, size_t offset) {
    if (offset >= text.size)
        return '\0';
    return text.at[offset];
}

static const char *match(pattern_trial *self, const char *at, span pattern) {
    spend(self, 1);
    while (at && pattern.size) {
        char first = pattern.at[0], second = byte_or_nul(pattern, 1);
        if (first == '(')
            return open_capture(self, at, span_from(pattern, 1));
        if (first == ')')
            return close_capture(self, at, span_from(pattern, 1));
        if (first == '$' && pattern.size == 1)
            return at == span_end(self->text) ? at : NULL;
        if (first == '%' && (second == 'b' || second == 'f' || isdigit((unsigned char)second))) {
            at = past_escape(self, at, &pattern);
            continue;
        }
        span item = first_item(pattern);
        if (!item.size)
            return give_up(self);
        char suffix = byte_or_nul(pattern, item.size);
        bool may_be_absent = suffix == '*' || suffix == '-' || suffix == '?';
        pattern = span_from(pattern, item.size + (may_be_absent || suffix == '+'));
        if (!item_takes(self, item, at)) {
            at = may_be_absent ? at : NULL;
        } else if (suffix == '*' || suffix == '+') {
            return match_longest(self, at + (suffix == '+'), item, pattern);
        } else if (suffix == '-') {
            return match_shortest(self, at, item, pattern);
        } else if (suffix == '?') {
            const char *end = match_deeper(self, at + 1, pattern);
            if (end || !self->at)
                return end;
        } else {
            at++;
        }
    }
    return at;
}

bool pattern_trial_next(pattern_trial *self, bool is_anchored) {
    while (self->at) {
        self->capture_count = 0;
        const char *end = match_deeper(self, self->at, self->pattern);
        if (end && end != self->last_end) {
            self->at = self->last_end = end;
            return true;
        }
        bool may_go_on = self->at && !is_anchored && self->at < span_end(self->text);
        self->at = may_go_on ? self->at + 1 : NULL;
    }
    return false;
}

void pattern_trial_plain(pattern_trial *self) {
    const char *end = span_end(self->text), *at = self->at;
    span wanted = self->pattern;
    for (; wanted.size && (at = memchr(at, *wanted.at, (size_t)(end - at))); at++) {
        spend(self, 1 + wanted.size / BYTES_PER_STEP);
        if ((size_t)(end - at) < wanted.size || memcmp(at, wanted.at, wanted.size) == 0)
            return;
    }
}
