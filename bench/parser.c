/* Prints the MB/s at which the files named are parsed, and at which memcpy copies them. */
#include "qml/parser.h"

#include "clock.h"
#include "files.h"

enum { ROUNDS = 15 };

static void parse(span text) {
    qml_document document = {0};
    qml_error error;
    qml_parse(&document, text, false, &error);
    qml_free(&document);
}

static void copy(span text) {
    /* Through a pointer, or the compiler drops a copy that nobody reads. */
    static void *(*volatile copy_bytes)(void *, const void *, size_t) = memcpy;
    char *duplicate = malloc(text.size + 1);
    if (duplicate)
        copy_bytes(duplicate, text.at, text.size);
    free(duplicate);
}

static int ascending(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median_rate(void (*work)(span), const span *texts, int count) {
    double rates[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        double start = seconds(), bytes = 0;
        for (int i = 0; i < count; i++) {
            work(texts[i]);
            bytes += (double)texts[i].size;
        }
        rates[round] = bytes / (seconds() - start) / 1e6;
    }
    qsort(rates, ROUNDS, sizeof *rates, ascending);
    return rates[ROUNDS / 2];
}

int main(int count, char **arguments) {
    span *texts = calloc((size_t)count, sizeof *texts);
    if (!texts)
        return 1;
    for (int i = 1; i < count; i++)
        texts[i - 1].at = read_or_exit(arguments[i], &texts[i - 1].size);
    printf("%.0f %.0f\n", median_rate(parse, texts, count - 1),
           median_rate(copy, texts, count - 1));
    free(texts);
    return 0;
}
