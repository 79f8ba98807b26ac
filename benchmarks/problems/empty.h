/* The cost of entering and leaving a runtime: parallel runs that do nothing, back to back. */
#ifndef BENCHMARKS_PROBLEMS_EMPTY_H
#define BENCHMARKS_PROBLEMS_EMPTY_H

#include "benchmarks/driver/driver.h"

typedef struct {
    long runs;
    long entered; /* one thread of each run adds 1 */
} empty_job;

extern const problem empty_problem;

#endif
