#include "benchmarks/problems/loops/triangle.h"

#include <inttypes.h>

#include "benchmarks/driver/support.h"

static triangle_job the_job = {.rows = 4000, .repeats = 8};

static void *prepare(const char *const *paths) {
    (void)paths;
    size_t rows = (size_t)the_job.rows;
    the_job.points = allocate(rows, sizeof *the_job.points);
    the_job.sums = allocate_cleared(rows, sizeof *the_job.sums);
    for (size_t i = 0; i < rows; i++) {
        the_job.points[i] = scramble(i + 1);
    }
    return &the_job;
}

static uint64_t sum_of_row(const triangle_job *job, size_t row) {
    uint64_t sum = 0;
    for (size_t column = 0; column < row; column++) {
        sum = digest_add(sum, job->points[row] ^ job->points[column]);
    }
    return sum;
}

void sum_rows(size_t begin, size_t end, void *argument) {
    const triangle_job *job = argument;
    for (size_t row = begin; row < end; row++) {
        job->sums[row] += sum_of_row(job, row);
    }
}

static void serial(void *job) {
    for (long i = 0; i < the_job.repeats; i++) {
        sum_rows(0, (size_t)the_job.rows, job);
    }
}

static bool check(const void *argument) {
    const triangle_job *job = argument;
    for (size_t row = 0; row < (size_t)job->rows; row++) {
        if (job->sums[row] != (uint64_t)job->repeats * sum_of_row(job, row)) {
            return false;
        }
    }
    return true;
}

static void print_answer(const void *argument) {
    const triangle_job *job = argument;
    uint64_t digest = 0;
    for (long row = 0; row < job->rows; row++) {
        digest = digest_add(digest, job->sums[row]);
    }
    printf("%ld rows, digest %016" PRIx64 "\n", job->rows, digest);
}

const problem triangle_problem = {
    .name = "triangle",
    .summary = "Runs a parallel loop whose every iteration is longer than the one before.",
    .options = {{"size", &the_job.rows, 0, 1L << 30, "rows"},
                {"repeats", &the_job.repeats, 1, 1L << 30, "how often the loop is run"}},
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
};
