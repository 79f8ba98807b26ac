/* Runs a random program on wsf, through the public API, and logs which worker ran which strand.
 *
 * Invariant: the log is written with plain stores, ordered only by the program's own forks and
 * touches, so it adds no fence that could hide a fault of the runtime. */
#ifndef TESTS_SUPPORT_PROGRAMS_INTERPRETER_H
#define TESTS_SUPPORT_PROGRAMS_INTERPRETER_H

#include "tests/support/programs/reference.h"

typedef struct {
    uint32_t times_run;
    int worker;
    uint32_t previous; /* the strand that its worker ran just before, or NO_STRAND */
} strand_record;

#define NO_STRAND UINT32_MAX

typedef struct {
    int error;              /* of wsf_run */
    uint64_t result;        /* likewise */
    strand_record *strands; /* by strand */
    uint64_t *values;       /* by future */
} execution;

/* A null runtime means the process-wide one. With force_steal and several workers, the two sides of
 * the first fork wait for each other, so the run has a steal however busy the machine is. That
 * holds up a worker, so no other run may be under way. */
execution *interpret(const program *code, wsf_runtime *runtime, bool force_steal);
void execution_free(execution *log);

/* Null if every strand ran once and every value is right; otherwise the first fault, in a buffer of
 * the calling thread. */
const char *execution_fault(const execution *log, const program *code, const reference *expected);

/* Whether the strand's worker came to it from anything but its sequential predecessor. */
bool execution_deviates(const execution *log, const reference *expected, uint32_t strand);

/* 0 only if one worker ran every strand in exactly the sequential order. */
uint32_t execution_deviations(const execution *log, const program *code, const reference *expected);

#endif
