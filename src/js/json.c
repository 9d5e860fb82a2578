/* A recogniser of JSON. It nests no deeper than the other parsers do. */
#include "js/json.h"

#include "text/chars.h"
#include "text/limits.h"

typedef struct {
    const char *at, *end;
    int depth;
    json_error error;
} reader;

static bool fail(reader *self, const char *message) {
    self->error = (json_error){message, self->at};
    return false;
}

/* Passes the next byte, if it is one of those. */
static bool take(reader *self, const char *bytes) {
    bool is_there = self->at < self->end && *self->at && char_among(*self->at, bytes);
    self->at += is_there;
    return is_there;
}

static bool take_all(reader *self, const char *bytes) {
    const char *start = self->at;
    while (take(self, bytes)) {
    }
    return self->at > start;
}

static bool take_token(reader *self, const char *bytes) {
    take_all(self, " \t\r\n");
    return take(self, bytes);
}

static bool escape(reader *self) {
    enum { UNICODE_DIGITS = 4 };
    if (!take(self, "u"))
        return take(self, "\"\\/bfnrt") || fail(self, "JSON has no such escape");
    for (int i = 0; i < UNICODE_DIGITS; i++)
        if (!take(self, "0123456789abcdefABCDEF"))
            return fail(self, "expected four hexadecimal digits");
    return true;
}

static bool rest_of_string(reader *self) {
    while (!take(self, "\"")) {
        if (self->at == self->end || (unsigned char)*self->at < ' ')
            return fail(self, "expected the end of the string");
        if (*self->at++ == '\\' && !escape(self))
            return false;
    }
    return true;
}

static bool number(reader *self) {
    static const char digits[] = "0123456789";
    take(self, "-");
    if (!take(self, "0") && !take_all(self, digits))
        return fail(self, "expected a value");
    if (take(self, ".") && !take_all(self, digits))
        return fail(self, "expected a digit");
    if (!take(self, "eE"))
        return true;
    take(self, "+-");
    return take_all(self, digits) || fail(self, "expected a digit");
}

static bool value(reader *self);

static bool entry(reader *self) {
    if (!take_token(self, "\""))
        return fail(self, "expected a name in double quotes");
    return rest_of_string(self) && (take_token(self, ":") || fail(self, "expected `:`")) &&
           value(self);
}

static bool rest_of_list(reader *self, bool (*item)(reader *), const char *closer) {
    if (++self->depth > LIMIT_NESTING)
        return fail(self, LIMIT_NESTING_MESSAGE);
    if (!take_token(self, closer)) {
        do {
            if (!item(self))
                return false;
        } while (take_token(self, ","));
        if (!take_token(self, closer))
            return fail(self, *closer == ']' ? "expected `,` or `]`" : "expected `,` or `}`");
    }
    self->depth--;
    return true;
}

static bool take_word(reader *self, span word) {
    bool is_there = span_starts_with(span_between(self->at, self->end), word);
    self->at += is_there ? word.size : 0;
    return is_there;
}

static bool value(reader *self) {
    if (take_token(self, "{"))
        return rest_of_list(self, entry, "}");
    if (take(self, "["))
        return rest_of_list(self, value, "]");
    if (take(self, "\""))
        return rest_of_string(self);
    return take_word(self, SPAN("true")) || take_word(self, SPAN("false")) ||
           take_word(self, SPAN("null")) || number(self);
}

json_error json_check(span text) {
    reader self = {.at = text.at, .end = span_end(text)};
    take_word(&self, BYTE_ORDER_MARK);
    if (value(&self)) {
        take_all(&self, " \t\r\n");
        if (self.at < self.end)
            fail(&self, "nothing may follow the value");
    }
    return self.error;
}
