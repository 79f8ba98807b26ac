/* Fork-join, with no work between the forks: with typed tasks, scoped ones, and the core API. */
#include "benchmarks/problems/fib.h"
#include "benchmarks/workloads/workload.h"

WSF_TASK(long, fib, long, n) {
    if (n < 2) {
        return n;
    }
    fib_future first = fib_fork(n - 1);
    long second = fib(n - 2);
    return fib_touch(first) + second;
}

WSF_TASK(long, scoped_fib, long, n) {
    if (n < 2) {
        return n;
    }
    WSF_SPAWN(scoped_fib, first, n - 1);
    long second = scoped_fib(n - 2);
    return WSF_SYNC(scoped_fib, first) + second;
}

static void *core_fib(void *argument) {
    intptr_t n = (intptr_t)argument;
    if (n < 2) {
        return argument;
    }
    wsf_future first = wsf_fork(core_fib, (void *)(n - 1));
    intptr_t second = (intptr_t)core_fib((void *)(n - 2));
    return (void *)((intptr_t)wsf_touch(first) + second);
}

/* wsf.h compiles the common cases of a touch into the program. The parentheses bypass that. */
static void *library_fib(void *argument) {
    intptr_t n = (intptr_t)argument;
    if (n < 2) {
        return argument;
    }
    wsf_future first = (wsf_fork)(library_fib, (void *)(n - 1));
    intptr_t second = (intptr_t)library_fib((void *)(n - 2));
    return (void *)((intptr_t)(wsf_touch)(first) + second);
}

static void run_typed(void *argument) {
    fib_job *job = argument;
    must(fib_run(&job->value, job->n));
}

static void run_scoped(void *argument) {
    fib_job *job = argument;
    must(scoped_fib_run(&job->value, job->n));
}

static void run_root(wsf_fn root, fib_job *job) {
    void *value;
    must(wsf_run(root, (void *)job->n, &value));
    job->value = (long)value;
}

static void run_core(void *job) {
    run_root(core_fib, job);
}

static void run_library(void *job) {
    run_root(library_fib, job);
}

int main(int argc, char **argv) {
    static const program workload = {&fib_problem,
                                     {{"typed", run_typed, "typed tasks"},
                                      {"scoped", run_scoped, "WSF_SPAWN and WSF_SYNC"},
                                      {"core", run_core, "wsf_fork and wsf_touch"},
                                      {"library", run_library, "the same with nothing inline"}}};
    return drive(argc, argv, &workload, start_wsf);
}
