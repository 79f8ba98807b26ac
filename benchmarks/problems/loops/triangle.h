/* An uneven loop, run several times: row i sums over the i points before it. */
#ifndef BENCHMARKS_PROBLEMS_LOOPS_TRIANGLE_H
#define BENCHMARKS_PROBLEMS_LOOPS_TRIANGLE_H

#include <stdint.h>

#include "benchmarks/driver/driver.h"

typedef struct {
    long rows, repeats;
    uint64_t *points;
    uint64_t *sums; /* by row */
} triangle_job;

extern const problem triangle_problem;

void sum_rows(size_t begin, size_t end, void *argument);

#endif
