/* The score of the best local alignment of two sequences (Smith-Waterman, linear gaps).
 *
 * The table is cut into tiles, and only their edges are stored. A tile may be filled once the tile
 * above it and the tile to its left have been, so the tiles of an anti-diagonal are independent. */
#ifndef BENCHMARKS_PROBLEMS_SMITH_WATERMAN_H
#define BENCHMARKS_PROBLEMS_SMITH_WATERMAN_H

#include "benchmarks/driver/driver.h"

/* In tiles. Both are 0 if either sequence is empty. */
typedef struct {
    size_t rows;
    size_t columns;
} alignment_job;

extern const problem smith_waterman_problem;

void fill_tile(size_t row, size_t column);

/* Anti-diagonal d holds the tiles (row, d - row) with first_row(d) <= row < end_row(d). */
static inline size_t diagonal_count(const alignment_job *job) {
    return job->rows ? job->rows + job->columns - 1 : 0;
}

static inline size_t first_row(const alignment_job *job, size_t diagonal) {
    return diagonal < job->columns ? 0 : diagonal - job->columns + 1;
}

static inline size_t end_row(const alignment_job *job, size_t diagonal) {
    return diagonal < job->rows ? diagonal + 1 : job->rows;
}

#endif
