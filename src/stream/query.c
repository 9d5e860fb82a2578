/* The token query machine. */
#include "stream/query.h"

#include <stdlib.h>

#include "stream/whole.h"
#include "text/limits.h"

enum { CALL_COST = 20 };
#define MOST_MEMORY ((size_t)128 << 20)

/* A choice to come back to, or a slot's value to restore on the way. */
typedef struct {
    uint32_t instruction_or_slot, position;
    bool is_slot;
} backtrack;

typedef struct {
    const query_program *program;
    const stream *tokens;
    match_scope scope;
    size_t slots[QUERY_MOST_SLOTS];
    buffer stack;
    uint8_t *tried; /* A bit for each choice at each position. */
    size_t lowest_tried, highest_tried;
    uint32_t
        *group_ends; /* For each opening bracket: 0 if unknown, 1 if unbalanced, else its end. */
    size_t steps;
    const char *error;
} machine;

static const token *token_at(const machine *self, size_t position) {
    return position < self->scope.to ? stream_at(self->tokens, position) : NULL;
}

static void push(machine *self, size_t what, size_t position, bool is_slot) {
    backtrack entry = {(uint32_t)what, (uint32_t)position, is_slot};
    BUFFER_PUSH(&self->stack, entry);
    if (self->stack.failed || self->stack.size > MOST_MEMORY)
        self->error = self->stack.failed ? OUT_OF_MEMORY : LIMIT_SEARCH_MESSAGE;
}

static void set_slot(machine *self, size_t slot, size_t position) {
    push(self, slot, self->slots[slot], true);
    self->slots[slot] = position;
}

static bool first_try(machine *self, size_t choice, size_t position) {
    size_t bit = position * self->program->choice_count + choice, byte = bit / 8;
    uint8_t mask = (uint8_t)(1U << bit % 8);
    bool first = !(self->tried[byte] & mask);
    self->tried[byte] |= mask;
    self->lowest_tried = byte < self->lowest_tried ? byte : self->lowest_tried;
    self->highest_tried = byte > self->highest_tried ? byte : self->highest_tried;
    return first;
}

static size_t pass_below(machine *self, size_t position, size_t end, flat_kind kind) {
    for (; position < end && stream_at(self->tokens, position)->kind < kind; position++)
        self->steps++;
    return position;
}

/* Captures that have nothing in them yet start after the layout. */
static size_t skip(machine *self, size_t position) {
    size_t stop = pass_below(self, position, self->scope.to, FLAT_IDENTIFIER);
    for (size_t slot = 0; stop != position && slot < self->program->slot_count; slot += 2)
        if (self->slots[slot] == position && self->slots[slot + 1] != position)
            set_slot(self, slot, stop);
    return stop;
}

/* Notes the end of the group at `position` and of those inside it. While a bracket is open, its
 * entry holds the bracket around it. */
static void measure_groups(machine *self, size_t position) {
    uint32_t *ends = self->group_ends;
    size_t open = position;
    for (size_t at = position + 1; at < self->scope.to; at++, self->steps++) {
        const token *item = stream_at(self->tokens, at);
        if (item->flags & TOKEN_JOINED)
            continue;
        if (ends[at] == 1)
            break;
        if (ends[at]) {
            at = ends[at] - 1;
        } else if (token_is_among(item, "([{")) {
            ends[at] = (uint32_t)open;
            open = at;
        } else if (token_is_among(item, ")]}")) {
            char opener = *stream_at(self->tokens, open)->at;
            if (*item->at != (opener == '(' ? ')' : opener + 2))
                break;
            size_t closed = open;
            open = ends[closed];
            ends[closed] = (uint32_t)at + 1;
            if (closed == position)
                return;
        }
    }
    for (size_t outer; open != position; open = outer) {
        outer = ends[open];
        ends[open] = 1;
    }
    ends[position] = 1;
}

static size_t balanced(machine *self, size_t position) {
    if (!token_is_among(token_at(self, position), "([{"))
        return QUERY_UNSET;
    if (!self->group_ends && !(self->group_ends = calloc(self->tokens->count, sizeof(uint32_t)))) {
        self->error = OUT_OF_MEMORY;
        return QUERY_UNSET;
    }
    if (!self->group_ends[position])
        measure_groups(self, position);
    return self->group_ends[position] == 1 ? QUERY_UNSET : self->group_ends[position];
}

static bool equal_in_any_case(span a, span b) {
    for (size_t i = 0; a.size == b.size && i < a.size; i++)
        if (a.at[i] != b.at[i] && (!char_is(a.at[i], CHAR_LETTER) || (a.at[i] ^ b.at[i]) != 0x20))
            return false;
    return a.size == b.size;
}

static whole_token whole_at(machine *self, size_t position) {
    whole_token whole = whole_token_at(self->tokens, position);
    self->steps += whole.to - whole.from - 1;
    return whole;
}

static bool holds(machine *self, const query_instruction *test, size_t position) {
    if (!token_at(self, position))
        return false;
    whole_token whole = whole_at(self, position);
    const token *item = &whole.item;
    if (whole.from != position)
        return false;
    if (test->operation == QUERY_TEXT)
        return span_equal(token_text(item), test->text);
    if (test->operation == QUERY_TEXT_ANY_CASE)
        return equal_in_any_case(token_text(item), test->text);
    if (test->operation == QUERY_KIND)
        return item->kind == test->number;
    int answer = self->program->call(self->program->context, test->number, item);
    self->steps += CALL_COST + item->size;
    if (answer < 0)
        self->error = "a macro failed";
    return answer > 0;
}

static bool is_newline(const machine *self, size_t position) {
    return stream_at(self->tokens, position)->kind == FLAT_NEWLINE;
}

/* The position after a seek or an anchor, or QUERY_UNSET if it fails. */
static size_t move(machine *self, query_operation operation, size_t position) {
    size_t count = self->tokens->count, ahead;
    switch (operation) {
    case QUERY_STEP:
        return position < self->scope.to ? whole_at(self, position).to : QUERY_UNSET;
    case QUERY_SKIP:
        return skip(self, position);
    case QUERY_BALANCED:
        return balanced(self, position);
    case QUERY_BACK_SIGNIFICANT:
        for (; position && !token_is_significant(stream_at(self->tokens, position - 1)); position--)
            self->steps++;
        return position ? whole_at(self, position - 1).from : QUERY_UNSET;
    case QUERY_BACK:
        return position ? whole_at(self, position - 1).from : QUERY_UNSET;
    case QUERY_TO_LINE_END:
        for (; position < self->scope.to && !is_newline(self, position); position++)
            self->steps++;
        return position;
    case QUERY_AT_LINE_START:
        return !position || is_newline(self, position - 1) ? position : QUERY_UNSET;
    case QUERY_AT_LINE_END:
        ahead = pass_below(self, position, count, FLAT_NEWLINE);
        return ahead == count || is_newline(self, ahead) ? position : QUERY_UNSET;
    case QUERY_AT_START:
        return position ? QUERY_UNSET : position;
    case QUERY_AT_END:
        return pass_below(self, position, count, FLAT_COMMENT) == count ? position : QUERY_UNSET;
    default:
        return QUERY_UNSET;
    }
}

/* Returns to the latest choice; false if there is none. */
static bool go_back(machine *self, size_t *at, size_t *position) {
    while (self->stack.size) {
        self->stack.size -= sizeof(backtrack);
        backtrack entry =
            BUFFER_ITEMS(&self->stack, backtrack)[BUFFER_COUNT(&self->stack, backtrack)];
        if (!entry.is_slot) {
            *at = entry.instruction_or_slot;
            *position = entry.position;
            return true;
        }
        self->slots[entry.instruction_or_slot] =
            entry.position == UINT32_MAX ? QUERY_UNSET : entry.position;
    }
    return false;
}

static bool match_at(machine *self, size_t position) {
    self->stack.size = 0;
    for (size_t slot = 0; slot < self->program->slot_count; slot++)
        self->slots[slot] = QUERY_UNSET;
    for (size_t at = self->program->start; !self->error;) {
        const query_instruction *instruction = &self->program->instructions[at];
        query_operation operation = instruction->operation;
        at = instruction->next;
        if (++self->steps > LIMIT_SEARCH_STEPS)
            self->error = LIMIT_SEARCH_MESSAGE;
        else if (operation == QUERY_MATCH)
            return true;
        else if (operation == QUERY_SAVE)
            set_slot(self, instruction->number, position);
        else if (operation >= QUERY_TEXT && operation <= QUERY_CALL)
            at = holds(self, instruction, position) ? at : instruction->other;
        else if (operation == QUERY_CHOICE && first_try(self, instruction->number, position))
            push(self, instruction->other, position, false);
        else if ((position = move(self, operation, position)) == QUERY_UNSET &&
                 !go_back(self, &at, &position))
            break;
    }
    return false;
}

static void search(machine *self, buffer *matches) {
    size_t *whole = self->slots, start = self->scope.from;
    while (start <= self->scope.to && !self->error) {
        if (!match_at(self, start)) {
            const token *passed = token_at(self, start);
            start = passed ? whole_at(self, start).to : start + 1;
            if (self->scope.anchored && (!passed || token_is_significant(passed)))
                return;
            continue;
        }
        whole[1] = whole[1] < whole[0] ? whole[0] : whole[1];
        buffer_add(matches, (span){(const char *)whole, self->program->slot_count * sizeof *whole});
        if (!self->scope.all)
            return;
        if (matches->size > MOST_MEMORY)
            self->error = LIMIT_SEARCH_MESSAGE;
        start = whole[1] + (whole[1] == whole[0]);
        /* The choices on the way to a match did not fail, so they may be tried again. */
        if (self->lowest_tried <= self->highest_tried) {
            memset(self->tried + self->lowest_tried, 0,
                   self->highest_tried - self->lowest_tried + 1);
            self->steps += (self->highest_tried - self->lowest_tried) / 16;
        }
        self->lowest_tried = SIZE_MAX;
        self->highest_tried = 0;
    }
}

const char *query_run(const query_program *program, const stream *tokens, match_scope scope,
                      buffer *matches) {
    uint64_t tried_size = (uint64_t)(tokens->count + 1) * program->choice_count / 8 + 1;
    if (tried_size > MOST_MEMORY)
        return LIMIT_SEARCH_MESSAGE;
    machine self = {.program = program, .tokens = tokens, .scope = scope, .lowest_tried = SIZE_MAX};
    self.tried = calloc((size_t)tried_size, 1);
    if (!self.tried)
        return OUT_OF_MEMORY;
    search(&self, matches);
    free(self.tried);
    free(self.group_ends);
    buffer_free(&self.stack);
    return matches->failed ? OUT_OF_MEMORY : self.error;
}
