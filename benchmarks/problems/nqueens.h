/* Counts the ways to place n queens, row by row, with a fork for every choice and no cut-off. */
#ifndef BENCHMARKS_PROBLEMS_NQUEENS_H
#define BENCHMARKS_PROBLEMS_NQUEENS_H

#include <stdint.h>

#include "benchmarks/driver/driver.h"

enum { MAX_QUEENS = 18 };

/* A bit for each square of the next row. The board is solved when no column is empty. */
typedef struct {
    uint32_t empty_columns;
    uint32_t attacked_leftwards;
    uint32_t attacked_rightwards;
} board;

typedef struct {
    board start;
    uint64_t solutions;
} nqueens_job;

extern const problem nqueens_problem;

static inline uint32_t safe_squares(board now) {
    return now.empty_columns & ~(now.attacked_leftwards | now.attacked_rightwards);
}

/* The board with a queen on the lowest of `squares`. */
static inline board place_queen(board now, uint32_t squares) {
    uint32_t square = squares & -squares;
    board next = {now.empty_columns ^ square, (now.attacked_leftwards | square) << 1,
                  (now.attacked_rightwards | square) >> 1};
    return next;
}

static inline uint32_t without_lowest(uint32_t squares) {
    return squares & (squares - 1);
}

#endif
