/* Seeded random wsf programs, as data.
 *
 * Invariant: a program is legal and free of deadlock under every schedule, and its DAG and values
 * depend on its options alone. reference.h says what it must do; interpreter.h runs it on wsf. */
#ifndef TESTS_SUPPORT_PROGRAMS_PROGRAM_H
#define TESTS_SUPPORT_PROGRAMS_PROGRAM_H

#include "tests/support/basics/random.h"

#include <stdbool.h>
#include <stdio.h>

/* The class that a program keeps to. A small one may fall in a narrower class by chance. */
typedef enum {
    SHAPE_ANY,          /* handles moved, shared and returned; promises with several waiters */
    SHAPE_FORK_JOIN,    /* the creator touches, newest first */
    SHAPE_SINGLE_TOUCH, /* handles handed down, returned, and touched in any order */
    SHAPE_LOCAL_TOUCH,  /* the creator touches and gets; children fulfill its promises */
    SHAPE_COUNT
} program_shape;

typedef struct {
    uint64_t seed;
    uint32_t forks; /* exactly this many */
    program_shape shape;
    bool touch_all;  /* no handle is released or left open; SHAPE_ANY only tries */
    bool nested;     /* tasks call wsf_run */
    bool long_syncs; /* a sync may touch several futures, with no strand logged between them */
    uint32_t blocks; /* wsf_access on this many 64-byte blocks; 0 for no accesses */
    uint32_t spin;   /* up to this many turns of an idle loop between events */
    uint32_t naps;   /* about this many short sleeps, which let thieves in on a busy machine */
} program_options;

typedef enum {
    /* These end a strand. */
    OP_FORK,
    OP_TOUCH,
    OP_GET,
    OP_FULFILL,
    OP_RUN,
    /* These do not. */
    OP_SYNC_ON, /* a touch that its sync follows with another */
    OP_PROMISE,
    OP_RELEASE,
    OP_ACCESS,
    OP_SPIN,
    OP_NAP,
    OP_COUNT
} program_op_kind;

typedef struct {
    program_op_kind kind;
    uint32_t operand; /* a future's index; a block for OP_ACCESS; turns for OP_SPIN */
} program_op;

typedef enum {
    FUTURE_PLAIN,   /* wsf_fork */
    FUTURE_TYPED,   /* a typed task with a small frame */
    FUTURE_LARGE,   /* a typed task with a large one */
    FUTURE_SCOPED,  /* WSF_SPAWN_INTO */
    FUTURE_GROUPED, /* wsf_spawn */
    FUTURE_PROMISE,
    FUTURE_ROOT
} program_future_kind;

/* A root or a forked future is a thread; a promise has no ops and no strands. */
typedef struct {
    program_future_kind kind;
    uint32_t group; /* FUTURE_GROUPED: the oldest future of its group */
    program_op *ops;
    uint32_t op_count;
    uint32_t first_strand; /* a thread's strands are numbered on from here */
    uint32_t strand_count;
} program_future;

typedef struct {
    program_options options;
    program_future *futures; /* [0] is the outermost root */
    uint32_t future_count;
    uint32_t strand_count;
    uint32_t op_counts[OP_COUNT];
} program;

/* Options drawn from the seed: any shape, SHAPE_ANY most often, and 1 .. most_forks forks. */
program_options program_varied(uint64_t seed, uint32_t most_forks);

program *program_generate(program_options options);
/* For program_generate: turns some of the forks that only their creator uses into spawns. */
void program_choose_spawns(program *code);

void program_free(program *code);

/* One line for each thread. */
void program_print(const program *code, FILE *out);

/* "any", "fork-join", "single-touch" or "local-touch". */
const char *program_shape_name(program_shape shape);

static inline bool program_op_ends_strand(program_op op) {
    return op.kind <= OP_RUN;
}

/* A thread's value starts as its index and absorbs each value that it waits for. It fulfills a
 * promise with its value so far, having absorbed the promise's index. */
static inline uint64_t program_absorb(uint64_t value, uint64_t other) {
    return random_mix(value * 3 + other + 1);
}

#endif
