/* Runs each problem with a version that leaves its work undone, which the check must notice. */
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

static void start(void) {}

static void nothing(void *job) {
    (void)job;
}

static void one_entry_off(void *job) {
    matmul_problem.serial(job);
    ((matmul_job *)job)->whole.c[5] += 1;
}

static void one_line_lost(void *job) {
    mergesort_problem.serial(job);
    line *sorted = ((sort_job *)job)->whole.to;
    sorted[1] = sorted[0];
}

static void tiles_backwards(void *argument) {
    const alignment_job *job = argument;
    for (size_t row = job->rows; row-- > 0;) {
        for (size_t column = 0; column < job->columns; column++) {
            fill_tile(row, column);
        }
    }
}

static void middle_blocks_lost(void *job) {
    compressor *tool = compressor_create();
    append_block(compress_block(tool, 0));
    append_block(compress_block(tool, ((pipeline_job *)job)->blocks - 1));
    compressor_destroy(tool);
}

int main(int argc, char **argv) {
    static const program programs[] = {
        {&empty_problem, {{"wrong", nothing, ""}}},
        {&fib_problem, {{"wrong", nothing, ""}}},
        {&nqueens_problem, {{"wrong", nothing, ""}}},
        {&uts_problem, {{"wrong", nothing, ""}}},
        {&stencil_problem, {{"wrong", nothing, ""}}},
        {&triangle_problem, {{"wrong", nothing, ""}}},
        {&matmul_problem, {{"wrong", one_entry_off, ""}}},
        {&mergesort_problem, {{"wrong", one_line_lost, ""}, {"unsorted", nothing, ""}}},
        {&smith_waterman_problem, {{"wrong", tiles_backwards, ""}}},
        {&pipeline_problem, {{"wrong", middle_blocks_lost, ""}}},
    };
    return drive_one_of(argc, argv, programs, sizeof programs / sizeof *programs, start);
}
