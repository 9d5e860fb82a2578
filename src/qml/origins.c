/* Gathers the runs of a node from the writings that its parts come from. */
#include "qml/origins.h"

void qml_add_run(buffer *runs, qml_origin_run run) {
    size_t count = BUFFER_COUNT(runs, qml_origin_run);
    qml_origin_run *last = count ? BUFFER_ITEMS(runs, qml_origin_run) + count - 1 : NULL;
    if (last && last->ink == run.ink) {
        *last = run;
        return;
    }
    bool continues = last && last->origin == run.origin &&
                     (!run.origin || last->from + (run.ink - last->ink) == run.from);
    if (!continues)
        BUFFER_PUSH(runs, run);
}

size_t qml_run_at(const qml_origin_run *runs, size_t count, size_t ink) {
    size_t low = 0, high = count;
    while (low + 1 < high) {
        size_t middle = (low + high) / 2;
        if (runs[middle].ink <= ink)
            low = middle;
        else
            high = middle;
    }
    return low;
}

typedef struct {
    buffer *runs;
    size_t ink; /* Of all that has been read. */
    /* How far the latest writing has been counted, so that its parts need not start afresh. */
    const qml_writing *writing;
    const char *counted_to;
    size_t counted_ink;
} reader;

static bool lies_in(const qml_writing *writing, span part) {
    return writing && (uintptr_t)part.at - (uintptr_t)writing->text.at < writing->text.size;
}

static void read_part(reader *self, const qml_writing *writing, span part) {
    size_t size = text_ink(part);
    if (size && lies_in(writing, part)) {
        if (writing != self->writing || part.at < self->counted_to)
            *self = (reader){self->runs, self->ink, writing, writing->text.at, 0};
        self->counted_ink += text_ink(span_between(self->counted_to, part.at));
        self->counted_to = part.at;
        size_t start = self->counted_ink;
        for (size_t i = qml_run_at(writing->runs, writing->count, start);
             i < writing->count && writing->runs[i].ink < start + size; i++) {
            qml_origin_run run = writing->runs[i];
            size_t first = run.ink > start ? run.ink : start;
            run.from += (uint32_t)(first - run.ink);
            run.ink = (uint32_t)(self->ink + first - start);
            qml_add_run(self->runs, run);
        }
    } else if (size) {
        qml_add_run(self->runs, (qml_origin_run){(uint32_t)self->ink, 0, 0});
    }
    self->ink += size;
}

void qml_read_origins(qml_node *node, size_t ink, buffer *runs) {
    reader self = {.runs = runs, .ink = ink};
    qml_add_run(runs, (qml_origin_run){(uint32_t)ink, 0, 0});
    if (!node->edited && !node->shape.writing)
        return;
    span first, second;
    for (qml_walker walker = {.root = node}; qml_walk(&walker);) {
        qml_walker_text(&walker, &first, &second);
        read_part(&self, walker.node->shape.writing, first);
        read_part(&self, walker.node->shape.writing, second);
    }
}
