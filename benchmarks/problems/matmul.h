/* C += A B for square matrices of doubles, by halving the longest side down to a block.
 * The entries are small whole numbers, so the answer is exact in any order of addition. */
#ifndef BENCHMARKS_PROBLEMS_MATMUL_H
#define BENCHMARKS_PROBLEMS_MATMUL_H

#include "benchmarks/driver/driver.h"

/* A is rows x inner and B is inner x columns; all three lie inside the whole matrices. */
typedef struct {
    const double *a;
    const double *b;
    double *c;
    size_t rows;
    size_t inner;
    size_t columns;
} product;

typedef struct {
    product whole;
} matmul_job;

typedef enum {
    PRODUCT_DONE,
    HALVES_INDEPENDENT,
    HALVES_IN_TURN /* they add to the same part of C */
} product_split;

extern const problem matmul_problem;

product_split multiply_or_split(const product *step, product halves[2]);

#endif
