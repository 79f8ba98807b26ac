/* A three-point average, swept over one array again and again: the cost of a short parallel loop,
 * and whether its data stays in the cache that had it. */
#ifndef BENCHMARKS_PROBLEMS_LOOPS_STENCIL_H
#define BENCHMARKS_PROBLEMS_LOOPS_STENCIL_H

#include "benchmarks/driver/driver.h"

typedef struct {
    size_t count, sweeps;
    double *from, *to; /* `count` elements each, between two that stay zero */
} stencil_job;

extern const problem stencil_problem;

void smooth(size_t begin, size_t end, void *job);

/* Calls `sweep`, which must smooth [0, count), once for each of the job's sweeps. */
void repeat_sweeps(stencil_job *job, void (*sweep)(stencil_job *job));

#endif
