/* Fibonacci by its double recursion with no cut-off: nothing but the cost of a fork and a touch.
 * fib(n) forks fib(n + 1) - 1 times. */
#ifndef BENCHMARKS_PROBLEMS_FIB_H
#define BENCHMARKS_PROBLEMS_FIB_H

#include "benchmarks/driver/driver.h"

typedef struct {
    long n;
    long value;
} fib_job;

extern const problem fib_problem;

/* By iteration. */
long fib_known(long n);

#endif
