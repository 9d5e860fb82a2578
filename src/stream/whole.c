#include "stream/whole.h"

static bool goes_on(const stream *self, size_t index) {
    if (!index || index >= self->count)
        return false;
    const token *before = stream_at(self, index - 1), *item = stream_at(self, index);
    return (item->flags & TOKEN_JOINED) && before->at + before->size == item->at;
}

whole_token whole_token_at(const stream *self, size_t index) {
    enum { LONGEST_WITH_SLASH = sizeof "/=" - 1 };
    whole_token piece = {*stream_at(self, index), index, index + 1}, whole = piece;
    while (goes_on(self, whole.from))
        whole.from--;
    while (goes_on(self, whole.to))
        whole.to++;
    const token *first = stream_at(self, whole.from), *last = stream_at(self, whole.to - 1);
    whole.item = *first;
    whole.item.size = (uint32_t)(last->at + last->size - first->at);
    if (first->kind != FLAT_PUNCTUATION)
        return whole;
    if (*first->at == '$' || (*first->at == '\\' && first != last))
        whole.item.kind = FLAT_IDENTIFIER;
    else if (*first->at == '.' && last->kind != FLAT_PUNCTUATION)
        whole.item.kind = FLAT_NUMBER;
    else if (*first->at == '/' && whole.item.size > LONGEST_WITH_SLASH)
        whole.item.kind = WHOLE_REGEX;
    else
        return piece;
    return whole;
}
