/* Fork-join with a varying number of futures: all choices but the last are forked. */
#include "benchmarks/problems/nqueens.h"
#include "benchmarks/workloads/workload.h"

WSF_TASK(uint64_t, solve, board, now) {
    uint32_t squares = safe_squares(now);
    if (!squares) {
        return now.empty_columns == 0;
    }
    solve_future choices[MAX_QUEENS];
    int forked = 0;
    for (; without_lowest(squares); squares = without_lowest(squares)) {
        choices[forked++] = solve_fork(place_queen(now, squares));
    }
    uint64_t solutions = solve(place_queen(now, squares));
    while (forked > 0) {
        solutions += solve_touch(choices[--forked]);
    }
    return solutions;
}

static void run(void *argument) {
    nqueens_job *job = argument;
    must(solve_run(&job->solutions, job->start));
}

int main(int argc, char **argv) {
    static const program workload = {&nqueens_problem, {{"futures", run, "fork-join"}}};
    return drive(argc, argv, &workload, start_wsf);
}
