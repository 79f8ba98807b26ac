#include "benchmarks/problems/empty.h"

static empty_job the_job = {.runs = 100000};

static void *prepare(const char *const *paths) {
    (void)paths;
    return &the_job;
}

static void serial(void *argument) {
    volatile empty_job *job = argument;
    for (long i = 0; i < job->runs; i++) {
        job->entered++;
    }
}

static bool check(const void *argument) {
    const empty_job *job = argument;
    return job->entered == job->runs;
}

static void print_answer(const void *job) {
    printf("%ld runs\n", ((const empty_job *)job)->entered);
}

const problem empty_problem = {
    .name = "empty",
    .summary = "Starts and ends parallel runs that do nothing.",
    .options = {{"size", &the_job.runs, 0, 1L << 40, "how many runs"}},
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
};
