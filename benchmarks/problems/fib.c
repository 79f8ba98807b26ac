#include "benchmarks/problems/fib.h"

static fib_job the_job = {.n = 35};

static void *prepare(const char *const *paths) {
    (void)paths;
    return &the_job;
}

/* The yardstick for a fork is a real call, so the compiler may neither inline this nor turn its
 * second call into a loop. The volatile assembly also stops it from merging equal calls. */
static __attribute__((noinline)) long plain_calls(long n) {
    if (n < 2) {
        return n;
    }
    long first = plain_calls(n - 1);
    long second = plain_calls(n - 2);
    __asm__ __volatile__("");
    return first + second;
}

static void serial(void *argument) {
    fib_job *job = argument;
    job->value = plain_calls(job->n);
}

long fib_known(long n) {
    long before = 1;
    long value = 0;
    for (long i = 0; i < n; i++) {
        long next = before + value;
        before = value;
        value = next;
    }
    return value;
}

static bool check(const void *argument) {
    const fib_job *job = argument;
    return job->value == fib_known(job->n);
}

static void print_answer(const void *argument) {
    const fib_job *job = argument;
    printf("fib(%ld) = %ld\n", job->n, job->value);
}

const problem fib_problem = {
    .name = "fib",
    .summary = "Computes a Fibonacci number with a fork at every step.",
    .options = {{"size", &the_job.n, 0, 60, "which number"}},
    .repeatable = true,
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
};
