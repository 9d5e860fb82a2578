/* The stream is cut into cells, and each token is filed with the number of its cell. An edit only
 * changes the cells' sizes, which are summed in a Fenwick tree: with cells numbered from 1, entry n
 * holds the sizes of the last `lowest_bit(n)` cells up to n. */
#include "stream/index.h"

#include <stdlib.h>

#include "text/fingerprint.h"
#include "text/postings.h"

enum { TOKENS_IN_A_CELL = 32 };

typedef struct stream_index {
    postings cells;
    size_t cell_count;
    size_t sums[];
} token_index;

static size_t lowest_bit(size_t number) {
    return number & (~number + 1);
}

static void resize_cell(token_index *self, size_t cell, size_t added, size_t removed) {
    for (; cell <= self->cell_count; cell += lowest_bit(cell))
        self->sums[cell] = self->sums[cell] + added - removed;
}

/* How many tokens the cells up to this one hold. */
static size_t end_of(const token_index *self, size_t cell) {
    size_t sum = 0;
    for (; cell; cell -= lowest_bit(cell))
        sum += self->sums[cell];
    return sum;
}

/* The cell that holds the token at `position`, or else the last. */
static size_t cell_at(const token_index *self, size_t position) {
    size_t low = 1, high = self->cell_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (end_of(self, middle) > position)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static uint32_t key_of(const token *item) {
    return (uint32_t)fingerprint(token_text(item), 0);
}

static void add_to_cell(stream *self, size_t cell, size_t from, size_t to) {
    resize_cell(self->index, cell, to - from, 0);
    for (size_t i = from; i < to; i++)
        if (token_is_significant(stream_at(self, i)))
            postings_add(&self->index->cells, key_of(stream_at(self, i)), cell);
    if (self->index->cells.failed)
        stream_index_drop(self);
}

void stream_index_drop(stream *self) {
    if (self->index)
        postings_free(&self->index->cells);
    free(self->index);
    self->index = NULL;
}

void stream_index_build(stream *self) {
    size_t cell_count = self->count / TOKENS_IN_A_CELL + 1;
    stream_index_drop(self);
    self->index = calloc(1, sizeof *self->index + (cell_count + 1) * sizeof(size_t));
    if (self->index)
        self->index->cell_count = cell_count;
    for (size_t cell = 1; self->index && cell <= cell_count; cell++) {
        size_t to = cell < cell_count ? cell * TOKENS_IN_A_CELL : self->count;
        add_to_cell(self, cell, (cell - 1) * TOKENS_IN_A_CELL, to);
    }
}

void stream_index_edit(stream *self, size_t from, size_t stop, size_t removed) {
    if (!self->index)
        return;
    size_t home = cell_at(self->index, from);
    while (removed) {
        size_t cell = cell_at(self->index, from);
        size_t rest_of_cell = end_of(self->index, cell) - from;
        size_t taken = rest_of_cell < removed ? rest_of_cell : removed;
        resize_cell(self->index, cell, 0, taken);
        removed -= taken;
    }
    add_to_cell(self, home, from, stop);
}

size_t stream_index_frequency(const stream *self, const token *wanted) {
    return postings_under(&self->index->cells, key_of(wanted)).most;
}

static int by_start(const void *left, const void *right) {
    const stream_range *a = left, *b = right;
    if (a->from == b->from)
        return 0;
    return a->from < b->from ? -1 : 1;
}

void stream_index_find(const stream *self, const token *wanted, stream_places *places) {
    postings_list cells = postings_under(&self->index->cells, key_of(wanted));
    places->count = 0;
    for (uintptr_t cell; postings_next(&cells, &cell);)
        places->ranges[places->count++] =
            (stream_range){end_of(self->index, cell - 1), end_of(self->index, cell)};
    qsort(places->ranges, places->count, sizeof *places->ranges, by_start);
}
