/* Walks a Lua pattern without captures. Lua itself reports a malformed one. */
#include "bind/pattern_cost.h"

#include <ctype.h>

#include "text/chars.h"

enum { DEEPEST = 220 }; /* Lua gives up before this. */

typedef struct {
    const char *text_start, *text_end, *pattern_end;
    size_t steps, most;
    bool uncertain; /* A back-reference might have failed, so every path is counted. */
} walk;

static bool in_class(int c, char letter) {
    static const char letters[] = "acdglpsuwx";
    static int (*const tests[])(int) = {isalpha, iscntrl, isdigit, isgraph, islower,
                                        ispunct, isspace, isupper, isalnum, isxdigit};
    const char *found = letter ? strchr(letters, tolower((uint8_t)letter)) : NULL;
    if (!found)
        return c == (uint8_t)letter;
    return (tests[found - letters](c) != 0) == (*found == letter);
}

/* Past the single-character item at `item`. */
static const char *item_end(const walk *self, const char *item) {
    const char *at = item + 1, *end = self->pattern_end;
    if (*item == '%')
        at++;
    if (*item == '[') {
        at += at < end && *at == '^';
        do
            at += at < end && *at == '%' ? 2 : 1;
        while (at < end && *at != ']');
        at++;
    }
    return at < end ? at : end;
}

static bool item_takes(walk *self, const char *item, const char *stop, int c) {
    self->steps += 1 + (size_t)(stop - item) / 4;
    if (*item != '[' || stop - item < 3)
        return *item == '.' ||
               (*item == '%' && stop - item == 2 ? in_class(c, item[1]) : c == (uint8_t)*item);
    bool negated = item[1] == '^';
    for (const char *at = item + 1 + negated; at < stop - 1; at++) {
        bool range = *at != '%' && at + 2 < stop - 1 && at[1] == '-';
        if (*at == '%' ? in_class(c, at[1]) : c >= (uint8_t)*at && c <= (uint8_t)at[range ? 2 : 0])
            return !negated;
        at += range ? 2 : *at == '%';
    }
    return negated;
}

static bool takes(walk *self, const char *item, const char *stop, const char *at) {
    return at < self->text_end && self->steps <= self->most &&
           item_takes(self, item, stop, (uint8_t)*at);
}

static const char *balanced(walk *self, const char *at, const char *pair) {
    if (at == self->text_end || *at != pair[0])
        return NULL;
    for (size_t open = 1; ++at < self->text_end; self->steps++) {
        if (*at == pair[1] && --open == 0)
            return at + 1;
        open += *at == pair[0] && *at != pair[1];
    }
    return NULL;
}

static const char *match(walk *self, const char *at, const char *item, int depth);

static const char *repeat(walk *self, const char *at, const char *item, const char *stop,
                          int depth) {
    const char *least = at + (*stop == '+'), *most = at, *found;
    if (*stop == '-') {
        while (!(found = match(self, most, stop + 1, depth)) && takes(self, item, stop, most))
            most++;
        return found;
    }
    while ((*stop != '?' || most == at) && takes(self, item, stop, most))
        most++;
    for (; most >= least && self->steps <= self->most; most--)
        if ((found = match(self, most, stop + 1, depth)) || most == least)
            return found;
    return NULL;
}

/* Where the match from `at` ends, or NULL. */
static const char *match(walk *self, const char *at, const char *item, int depth) {
    const char *end = self->pattern_end;
    for (const char *stop; at && item < end && depth < DEEPEST && ++self->steps <= self->most;
         item = stop) {
        int escaped = *item == '%' && item + 1 < end ? (uint8_t)item[1] : 0;
        stop = item_end(self, item);
        if (*item == '(' || *item == ')' || isdigit(escaped)) {
            self->uncertain |= escaped != 0;
        } else if (*item == '$' && stop == end) {
            at = at == self->text_end ? at : NULL;
        } else if (escaped == 'b' && end - item >= 4) {
            at = balanced(self, at, stop);
            stop += 2;
        } else if (escaped == 'f' && stop < end) {
            item = stop;
            stop = item_end(self, item);
            bool before = item_takes(self, item, stop, at > self->text_start ? (uint8_t)at[-1] : 0);
            at = !before && item_takes(self, item, stop, at < self->text_end ? (uint8_t)*at : 0)
                     ? at
                     : NULL;
        } else if (stop < end && char_among(*stop, "*+-?")) {
            if (takes(self, item, stop, at))
                return repeat(self, at, item, stop, depth + 1);
            at = *stop++ == '+' ? NULL : at;
        } else {
            at = takes(self, item, stop, at) ? at + 1 : NULL;
        }
    }
    return self->uncertain || self->steps > self->most ? NULL : at;
}

size_t pattern_cost(span text, span pattern, bool every_match, size_t most) {
    walk self = {text.at, span_end(text), span_end(pattern), 0, most, false};
    bool anchored = pattern.size && *pattern.at == '^';
    for (const char *at = text.at; self.steps <= most;) {
        const char *stop = match(&self, at, pattern.at + anchored, 0);
        if (anchored || (stop && !every_match) || at == self.text_end)
            break;
        at = stop && stop > at ? stop : at + 1;
    }
    return self.steps;
}
