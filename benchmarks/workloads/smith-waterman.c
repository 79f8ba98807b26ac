/* A wavefront with a future for each tile, forked one anti-diagonal after another. The two versions
 * differ in who waits for a tile's neighbours. */
#include <stdlib.h>

#include "benchmarks/problems/smith-waterman.h"
#include "benchmarks/workloads/workload.h"

/* Single-touch: the root waits before it forks. It touches a tile just before the first tile that
 * needs it, and that one touch serves the second as well. There is no barrier between diagonals. */

WSF_TASK(void, tile, size_t, row, size_t, column) {
    fill_tile(row, column);
}

WSF_TASK(void, single_touch, const alignment_job *, job) {
    tile_future *latest = allocate(job->rows, sizeof *latest); /* in each row */
    for (size_t diagonal = 0; diagonal < diagonal_count(job); diagonal++) {
        size_t first = first_row(job, diagonal);
        if (first > 0) {
            tile_touch(latest[first - 1]); /* the last tile of its row */
        }
        for (size_t row = first; row < end_row(job, diagonal); row++) {
            if (row < diagonal) {
                tile_touch(latest[row]);
            }
            latest[row] = tile_fork(row, diagonal - row);
        }
    }
    if (job->rows) {
        tile_touch(latest[job->rows - 1]);
    }
    free(latest);
}

/* Multi-touch: each tile waits for its own two neighbours, so most futures are read twice. Their
 * handles end with the run. */

WSF_TASK(void, waiting_tile, size_t, row, size_t, column, waiting_tile_future, above,
         waiting_tile_future, left) {
    if (row > 0) {
        waiting_tile_get(above);
    }
    if (column > 0) {
        waiting_tile_get(left);
    }
    fill_tile(row, column);
}

WSF_TASK(void, multi_touch, const alignment_job *, job) {
    waiting_tile_future *latest = allocate_cleared(job->rows, sizeof *latest);
    for (size_t diagonal = 0; diagonal < diagonal_count(job); diagonal++) {
        size_t first = first_row(job, diagonal);
        waiting_tile_future above = latest[first > 0 ? first - 1 : 0];
        for (size_t row = first; row < end_row(job, diagonal); row++) {
            waiting_tile_future left = latest[row];
            latest[row] = waiting_tile_fork(row, diagonal - row, above, left);
            above = left;
        }
    }
    if (job->rows) {
        waiting_tile_get(latest[job->rows - 1]);
    }
    free(latest);
}

static void run_single_touch(void *job) {
    must(single_touch_run(job));
}

static void run_multi_touch(void *job) {
    must(multi_touch_run(job));
}

int main(int argc, char **argv) {
    static const program workload = {
        &smith_waterman_problem,
        {{"single-touch", run_single_touch, "the root touches each tile once"},
         {"multi-touch", run_multi_touch, "each tile reads its two neighbours' futures"}}};
    return drive(argc, argv, &workload, start_wsf);
}
