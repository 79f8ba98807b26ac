/* The workloads as the suites here run them. */
#ifndef TESTS_BENCHMARKS_WORKLOADS_H
#define TESTS_BENCHMARKS_WORKLOADS_H

#include "tests/support/process.h"
#include "tests/support/suite.h"

#define WORKLOADS BUILD_DIR "/benchmarks/"
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Makes words.txt, a.fa and b.fa, the same on every machine. */
static inline void write_inputs(void) {
    outcome made =
        shell("awk 'function draw(n) { x = (x * 1103 + 12347) %% 1000003; return x %% n }"
              "BEGIN { for (i = 0; i < 3000; i++) print \"w\" draw(2000) > \"words.txt\";"
              "  print \">a\" > \"a.fa\"; print \">b\" > \"b.fa\";"
              "  for (i = 0; i < 300; i++) { c = substr(\"ACGT\", draw(4) + 1, 1);"
              "    print c > \"a.fa\"; if (draw(9)) print c > \"b.fa\" } }'");
    assert_succeeded(made);
}

/* Every version of every workload, at a size that takes milliseconds but has many futures. */
static const struct {
    const char *command;
    const char *answer; /* how it starts, where that is known from elsewhere */
    const char *structure;
} small_runs[] = {
    {"fib --size 18", "fib(18) = 2584\n", "fork-join"},
    {"fib --size 18 --use core", "fib(18) = 2584\n", "fork-join"},
    {"fib --size 18 --use library --warm-up", "fib(18) = 2584\n", "fork-join"},
    {"nqueens --size 8", "8 queens: 92 solutions\n", "fork-join"},
    {"uts --size 50", "", "fork-join"},
    {"matmul --size 67 --block 8", "67 x 67 product", "fork-join"},
    {"mergesort --cutoff 16 --copies 2 words.txt", "6000 lines sorted", "fork-join"},
    {"priority --size 7 --tile 9", "49 tiles shown", "single-touch"},
    {"handoff --size 1000000 --segment 9999", "78498 primes below 1000000", "single-touch"},
    {"smith-waterman --tile 17 a.fa b.fa", "score ", "single-touch"},
    {"smith-waterman --tile 17 --use multi-touch b.fa a.fa", "score ", "structured"},
    {"pipeline --block 1 --producers 3 words.txt", "", "local-touch"},
    {"quicksort --size 500", "500 keys sorted", "structured"},
    {"quicksort --size 500 --use unstructured", "500 keys sorted", "unstructured"},
    {"treemerge --size 500", "1000 keys merged", "structured"},
    {"stencil --size 999 --updates 4000", "5 sweeps of 999 elements", "fork-join"},
    {"stencil --size 999 --updates 4000 --use main", "5 sweeps of 999 elements", "fork-join"},
    {"stencil --size 999 --updates 999 --use for", "1 sweeps of 999 elements", "fork-join"},
    {"triangle --size 200 --repeats 2", "200 rows", "fork-join"},
    {"children --size 4", "195 children", "fork-join"},
    {"children --size 4 --use handles", "195 children", "fork-join"},
    {"flat --size 3 --rounds 1", "1000 futures", "single-touch"},
};

static const char *const policies[] = {"future-first", "parent-first"};

#endif
