/* Which strands of a random program precede which, by brute force: the oracle for races. It shares
 * no code with the detector or the runtime. */
#ifndef TESTS_SUPPORT_PROGRAMS_CLOSURE_H
#define TESTS_SUPPORT_PROGRAMS_CLOSURE_H

#include "tests/support/programs/program.h"

/* A place is a task and how many of its ops are behind it. Each place is a node. */
typedef struct {
    uint32_t *first_place; /* by future */
    uint32_t place_count;
    size_t row_words;
    uint64_t *before; /* a row of bits for each place, itself included */
} closure;

closure closure_of(const program *code);
void closure_free(closure *self);

static inline uint32_t closure_place(const closure *self, uint32_t task, uint32_t ops_behind) {
    return self->first_place[task] + ops_behind;
}

static inline bool closure_precedes(const closure *self, uint32_t one, uint32_t other) {
    return self->before[other * self->row_words + one / 64] >> one % 64 & 1;
}

static inline bool closure_parallel(const closure *self, uint32_t one, uint32_t other) {
    return !closure_precedes(self, one, other) && !closure_precedes(self, other, one);
}

#endif
