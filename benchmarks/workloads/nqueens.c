/* Fork-join with little work between the forks: every choice but the last is forked. */
#include "benchmarks/problems/nqueens.h"
#include "benchmarks/workloads/workload.h"

static uint64_t try_squares(board now, uint32_t squares);

WSF_TASK(uint64_t, solve, board, now) {
    uint32_t squares = safe_squares(now);
    return squares ? try_squares(now, squares) : now.empty_columns == 0;
}

static uint64_t try_squares(board now, uint32_t squares) {
    if (!without_lowest(squares)) {
        return solve(place_queen(now, squares));
    }
    solve_future first = solve_fork(place_queen(now, squares));
    uint64_t others = try_squares(now, without_lowest(squares));
    return solve_touch(first) + others;
}

static void run(void *argument) {
    nqueens_job *job = argument;
    must(solve_run(&job->solutions, job->start));
}

int main(int argc, char **argv) {
    static const program workload = {&nqueens_problem, {{"futures", run, "fork-join"}}};
    return drive(argc, argv, &workload, start_wsf);
}
