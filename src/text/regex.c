#include "text/regex.h"

#include "text/chars.h"

enum { STEPS_PER_PAUSE = 1 << 16, ANY_WIDE = 0x80 };

/* The ways that are alive, the preferred first. Each is an address and then its slots. */
typedef struct {
    int32_t *numbers;
    size_t count;
} ways;

typedef struct {
    const regex_program *program;
    span text;
    int32_t *visited_at; /* For each instruction, the offset at which it was last reached. */
    int32_t *pending; /* Pairs: an address and REGEX_UNSET, or a slot's old value and that slot. */
    size_t steps;
} search;

size_t regex_workspace_size(const regex_program *program) {
    size_t count = program->count, slots = program->slots;
    return 2 * count * (1 + slots) + count + 4 * (count + 1) + 2 * slots;
}

/* Adds each way that leads from `address` without taking a character. `slots` ends as it began. */
static void follow(search *self, ways *into, uint32_t address, int32_t offset, int32_t *slots) {
    size_t slot_count = self->program->slots;
    int32_t *top = self->pending;
    *top++ = (int32_t)address;
    *top++ = REGEX_UNSET;
    while (top > self->pending) {
        int32_t slot = *--top, value = *--top;
        self->steps++;
        if (slot != REGEX_UNSET) {
            slots[slot] = value;
            continue;
        }
        if (self->visited_at[value] == offset)
            continue;
        self->visited_at[value] = offset;
        const regex_instruction *step = &self->program->instructions[value];
        if (step->operation <= REGEX_EXACT) {
            int32_t *way = into->numbers + into->count++ * (1 + slot_count);
            way[0] = value;
            memcpy(way + 1, slots, slot_count * sizeof *slots);
            continue;
        }
        if ((step->operation == REGEX_AT_START && offset != 0) ||
            (step->operation == REGEX_AT_END && (size_t)offset != self->text.size))
            continue;
        if (step->operation == REGEX_CHOICE) {
            *top++ = (int32_t)step->other;
            *top++ = REGEX_UNSET;
        } else if (step->operation == REGEX_SAVE) {
            *top++ = slots[step->other];
            *top++ = (int32_t)step->other;
            slots[step->other] = offset;
        }
        *top++ = (int32_t)step->next;
        *top++ = REGEX_UNSET;
    }
}

static span character_at(span text, size_t offset) {
    size_t stop = offset < text.size ? offset + 1 : offset;
    while (stop < text.size && char_is_wide(text.at[offset]) && char_is_continuation(text.at[stop]))
        stop++;
    return (span){text.at + offset, stop - offset};
}

static bool takes(const regex_instruction *step, span character) {
    if (!character.size)
        return false;
    if (step->operation == REGEX_EXACT)
        return span_equal(step->text, character);
    int wanted = char_is_wide(*character.at) ? ANY_WIDE : *character.at;
    return memchr(step->text.at, wanted, step->text.size) != NULL;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): it is written through the lists of ways */
const int32_t *regex_search(const regex_program *program, span text, int32_t *workspace,
                            void (*pause)(void *context), void *context) {
    size_t way_size = 1 + program->slots, list_size = program->count * way_size;
    ways alive = {workspace, 0}, following = {workspace + list_size, 0};
    int32_t *fresh = following.numbers + list_size, *best = fresh + program->slots;
    search self = {program, text, best + program->slots, NULL, 0};
    self.pending = self.visited_at + program->count;
    for (int32_t *number = fresh; number < self.pending; number++)
        *number = REGEX_UNSET;
    bool is_found = false;
    for (size_t offset = 0;;) {
        if (!is_found)
            follow(&self, &alive, program->start, (int32_t)offset, fresh);
        span character = character_at(text, offset);
        offset += character.size;
        for (size_t i = 0; i < alive.count; i++) {
            int32_t *way = alive.numbers + i * way_size, *slots = way + 1;
            const regex_instruction *step = &program->instructions[way[0]];
            if (is_found && slots[0] > best[0])
                break;
            if (step->operation == REGEX_MATCH) {
                memcpy(best, slots, program->slots * sizeof *best);
                is_found = true;
            } else if (takes(step, character)) {
                follow(&self, &following, step->next, (int32_t)offset, slots);
            }
        }
        if (!character.size || (is_found && !following.count))
            return is_found ? best : NULL;
        if (self.steps >= STEPS_PER_PAUSE) {
            pause(context);
            self.steps = 0;
        }
        ways spent = {alive.numbers, 0};
        alive = following;
        following = spent;
    }
}
