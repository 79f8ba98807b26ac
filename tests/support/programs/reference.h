/* The paper's scheduler on one worker, written from its table of rules and sharing no code with the
 * runtime or the simulator: the oracle for a program's sequential order and its values. */
#ifndef TESTS_SUPPORT_PROGRAMS_REFERENCE_H
#define TESTS_SUPPORT_PROGRAMS_REFERENCE_H

#include "tests/support/programs/program.h"

#include <wsf.h>

typedef struct {
    uint32_t *order;       /* every strand, in the sequential order */
    uint32_t *place;       /* by strand: its index in `order` */
    uint64_t *values;      /* by future */
    uint32_t unready;      /* touches and gets that found no value */
    uint32_t most_waiters; /* on one future at one time */
} reference;

/* Aborts if the program deadlocks or uses a handle that is not open. */
reference *reference_run(const program *code, wsf_policy policy);
void reference_free(reference *expected);

#endif
