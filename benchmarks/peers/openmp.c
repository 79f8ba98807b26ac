/* The workloads in OpenMP, built once with gcc for libgomp and once with clang for libomp.
 * OMP_NUM_THREADS sets the threads. As with wsf, the last piece of work is called, not forked. */
#include <omp.h>
#include <stdlib.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/problems/empty.h"
#include "benchmarks/problems/fib.h"
#include "benchmarks/problems/loops/stencil.h"
#include "benchmarks/problems/loops/triangle.h"
#include "benchmarks/problems/matmul.h"
#include "benchmarks/problems/mergesort.h"
#include "benchmarks/problems/nqueens.h"
#include "benchmarks/problems/pipeline.h"
#include "benchmarks/problems/smith-waterman.h"
#include "benchmarks/problems/uts.h"

static long fib(long n) {
    if (n < 2) {
        return n;
    }
    long first = 0;
#pragma omp task shared(first)
    first = fib(n - 1);
    long second = fib(n - 2);
#pragma omp taskwait
    return first + second;
}

static void run_fib(void *argument) {
    fib_job *job = argument;
#pragma omp parallel
#pragma omp single
    job->value = fib(job->n);
}

static uint64_t solve(board now) {
    uint32_t squares = safe_squares(now);
    if (!squares) {
        return now.empty_columns == 0;
    }
    uint64_t found[MAX_QUEENS];
    int forked = 0;
    for (; without_lowest(squares); squares = without_lowest(squares)) {
        uint64_t *result = &found[forked++];
#pragma omp task
        *result = solve(place_queen(now, squares));
    }
    uint64_t solutions = solve(place_queen(now, squares));
    if (forked > 0) {
#pragma omp taskwait
    }
    while (forked > 0) {
        solutions += found[--forked];
    }
    return solutions;
}

static void run_nqueens(void *argument) {
    nqueens_job *job = argument;
#pragma omp parallel
#pragma omp single
    job->solutions = solve(job->start);
}

static tree_counts count_tree(const tree_node *node);

static tree_counts count_child(const tree_node *parent, uint32_t index) {
    tree_node child;
    make_child(parent, index, &child);
    return count_tree(&child);
}

static tree_counts count_tree(const tree_node *node) {
    if (node->children == 0) {
        return with_parent((tree_counts){0});
    }
    uint32_t last = node->children - 1;
    tree_counts found[node->children];
    for (uint32_t i = 0; i < last; i++) {
        tree_counts *result = &found[i];
#pragma omp task
        *result = count_child(node, i);
    }
    tree_counts below = count_child(node, last);
#pragma omp taskwait
    for (uint32_t i = 0; i < last; i++) {
        below = side_by_side(below, found[i]);
    }
    return with_parent(below);
}

static void run_uts(void *argument) {
    uts_job *job = argument;
#pragma omp parallel
#pragma omp single
    job->counts = count_tree(&job->root);
}

static void multiply(const product *step) {
    product halves[2];
    product_split split = multiply_or_split(step, halves);
    if (split == HALVES_INDEPENDENT) {
#pragma omp task shared(halves)
        multiply(&halves[0]);
        multiply(&halves[1]);
#pragma omp taskwait
    } else if (split == HALVES_IN_TURN) {
        multiply(&halves[0]);
        multiply(&halves[1]);
    }
}

static void run_matmul(void *job) {
#pragma omp parallel
#pragma omp single
    multiply(&((matmul_job *)job)->whole);
}

static void merge(const merge_step *step) {
    merge_step halves[2];
    if (merge_or_split(step, halves)) {
#pragma omp task shared(halves)
        merge(&halves[0]);
        merge(&halves[1]);
#pragma omp taskwait
    }
}

static void sort(const sort_step *step) {
    sort_step halves[2];
    merge_step then;
    if (sort_or_split(step, halves, &then)) {
#pragma omp task shared(halves)
        sort(&halves[0]);
        sort(&halves[1]);
#pragma omp taskwait
        merge(&then);
    }
}

static void run_mergesort(void *job) {
#pragma omp parallel
#pragma omp single
    sort(&((sort_job *)job)->whole);
}

/* A tile updates the edge of its row and of its column, which are all that it depends on. */
static void run_smith_waterman(void *argument) {
    const alignment_job *job = argument;
    char *edges = allocate(job->rows + job->columns, 1);
#pragma omp parallel
#pragma omp single
    for (size_t diagonal = 0; diagonal < diagonal_count(job); diagonal++) {
        for (size_t row = first_row(job, diagonal); row < end_row(job, diagonal); row++) {
            size_t column = diagonal - row;
#pragma omp task depend(inout : edges[row], edges[job->rows + column])
            fill_tile(row, column);
        }
    }
    free(edges);
}

static void run_pipeline(void *argument) {
    const pipeline_job *job = argument;
#pragma omp parallel
    {
        compressor *tool = compressor_create();
#pragma omp for ordered schedule(dynamic) nowait
        for (size_t index = 0; index < job->blocks; index++) {
            packed_block *block = compress_block(tool, index);
#pragma omp ordered
            append_block(block);
        }
        compressor_destroy(tool);
    }
}

/* What schedule(static) does, but with one call of the shared leaf for each thread. */
static void sweep(stencil_job *job) {
#pragma omp parallel
    {
        size_t threads = (size_t)omp_get_num_threads();
        size_t own = (size_t)omp_get_thread_num();
        smooth(job->count * own / threads, job->count * (own + 1) / threads, job);
    }
}

static void run_stencil(void *job) {
    repeat_sweeps(job, sweep);
}

static void sum_triangle(triangle_job *job, omp_sched_t schedule, int chunk) {
    omp_set_schedule(schedule, chunk);
    for (long i = 0; i < job->repeats; i++) {
#pragma omp parallel for schedule(runtime)
        for (size_t row = 0; row < (size_t)job->rows; row++) {
            sum_rows(row, row + 1, job);
        }
    }
}

/* Eight rows' sums fill a cache line. */
static void run_triangle_dynamic(void *job) {
    sum_triangle(job, omp_sched_dynamic, 8);
}

static void run_triangle_guided(void *job) {
    sum_triangle(job, omp_sched_guided, 1);
}

static void run_triangle_static(void *job) {
    sum_triangle(job, omp_sched_static, 8);
}

static void run_empty(void *argument) {
    empty_job *job = argument;
    for (long i = 0; i < job->runs; i++) {
#pragma omp parallel
#pragma omp master
        job->entered++;
    }
}

static void start(void) {
    run_empty(&(empty_job){.runs = 1});
}

int main(int argc, char **argv) {
    static const program programs[] = {
        {&fib_problem, {{"openmp", run_fib, "task and taskwait"}}},
        {&nqueens_problem, {{"openmp", run_nqueens, "task and taskwait"}}},
        {&uts_problem, {{"openmp", run_uts, "task and taskwait"}}},
        {&matmul_problem, {{"openmp", run_matmul, "task and taskwait"}}},
        {&mergesort_problem, {{"openmp", run_mergesort, "task and taskwait"}}},
        {&smith_waterman_problem, {{"openmp", run_smith_waterman, "tasks with depend"}}},
        {&pipeline_problem, {{"openmp", run_pipeline, "an ordered loop"}}},
        {&stencil_problem, {{"static", run_stencil, "the static schedule"}}},
        {&triangle_problem,
         {{"dynamic", run_triangle_dynamic, "schedule(dynamic, 8)"},
          {"guided", run_triangle_guided, "schedule(guided)"},
          {"static", run_triangle_static, "schedule(static, 8)"}}},
        {&empty_problem, {{"openmp", run_empty, "parallel regions"}}},
    };
    return drive_one_of(argc, argv, programs, sizeof programs / sizeof *programs, start);
}
