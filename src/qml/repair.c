/* Applies repairs to text. */
#include "qml/repair.h"

#include "text/limits.h"

span qml_repair(qml_document *document, span code, const buffer *repairs) {
    buffer text = {0};
    const char *copied = code.at;
    for (size_t i = 0; i < BUFFER_COUNT(repairs, qml_slip); i++) {
        const qml_slip *fix = &BUFFER_ITEMS(repairs, qml_slip)[i];
        buffer_add(&text, span_between(copied, fix->at));
        copied = fix->at + !fix->insert;
        if (fix->insert)
            BUFFER_PUSH(&text, fix->insert);
        else if (copied < span_end(code) && char_is(*copied, CHAR_LETTER))
            buffer_add(&text, SPAN(" "));
    }
    if (text.failed || repairs->failed)
        document->failure = OUT_OF_MEMORY;
    span result = qml_join(document, buffer_span(&text), span_between(copied, span_end(code)));
    buffer_free(&text);
    return result;
}
