#include "benchmarks/problems/nqueens.h"

#include <inttypes.h>

static long queens = 13;
static nqueens_job the_job;

/* OEIS A000170. */
static const uint64_t known_solutions[MAX_QUEENS + 1] = {
    1,   1,    0,     0,     2,      10,      4,        40,       92,       352,
    724, 2680, 14200, 73712, 365596, 2279184, 14772512, 95815104, 666090624};

static void *prepare(const char *const *paths) {
    (void)paths;
    the_job.start.empty_columns = (UINT32_C(1) << queens) - 1;
    return &the_job;
}

static uint64_t solve_serially(board now) {
    uint64_t solutions = now.empty_columns == 0;
    for (uint32_t squares = safe_squares(now); squares; squares = without_lowest(squares)) {
        solutions += solve_serially(place_queen(now, squares));
    }
    return solutions;
}

static void serial(void *argument) {
    nqueens_job *job = argument;
    job->solutions = solve_serially(job->start);
}

static bool check(const void *job) {
    return ((const nqueens_job *)job)->solutions == known_solutions[queens];
}

static void print_answer(const void *job) {
    printf("%ld queens: %" PRIu64 " solutions\n", queens, ((const nqueens_job *)job)->solutions);
}

const problem nqueens_problem = {
    .name = "nqueens",
    .summary = "Counts the ways to place queens on a board so that none attacks another.",
    .options = {{"size", &queens, 0, MAX_QUEENS, "the side of the board"}},
    .repeatable = true,
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
};
