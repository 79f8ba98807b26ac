/* Fork-join, with no work between the forks: once with typed tasks, once with the core API. */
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

static void *core_fib(void *argument) {
    intptr_t n = (intptr_t)argument;
    if (n < 2) {
        return argument;
    }
    wsf_future first = wsf_fork(core_fib, (void *)(n - 1));
    intptr_t second = (intptr_t)core_fib((void *)(n - 2));
    return (void *)((intptr_t)wsf_touch(first) + second);
}

static void run_typed(void *argument) {
    fib_job *job = argument;
    must(fib_run(&job->value, job->n));
}

static void run_core(void *argument) {
    fib_job *job = argument;
    void *value;
    must(wsf_run(core_fib, (void *)job->n, &value));
    job->value = (long)value;
}

int main(int argc, char **argv) {
    static const program workload = {
        &fib_problem,
        {{"typed", run_typed, "typed tasks"}, {"core", run_core, "wsf_fork and wsf_touch"}}};
    return drive(argc, argv, &workload, start_wsf);
}
