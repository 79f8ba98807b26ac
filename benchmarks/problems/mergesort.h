/* Merge sort of a text file's lines by their bytes, with the large merges split as well.
 * Every version cuts the work with these functions, so all make the same comparisons. */
#ifndef BENCHMARKS_PROBLEMS_MERGESORT_H
#define BENCHMARKS_PROBLEMS_MERGESORT_H

#include "benchmarks/driver/driver.h"

typedef const char *line;

/* Sorts `from` into `to`. The two start with the same lines, and `from` is used up. */
typedef struct {
    line *from;
    line *to;
    size_t count;
} sort_step;

/* Merges two sorted runs into `to`. */
typedef struct {
    const line *left;
    const line *right;
    size_t left_count;
    size_t right_count;
    line *to;
} merge_step;

typedef struct {
    sort_step whole;
} sort_job;

extern const problem mergesort_problem;

/* Each of these does a small step at once and returns false. Otherwise it gives two halves, which
 * may run in parallel. `then` follows both. */
bool sort_or_split(const sort_step *step, sort_step halves[2], merge_step *then);
bool merge_or_split(const merge_step *step, merge_step halves[2]);

#endif
