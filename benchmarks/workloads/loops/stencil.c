/* A short parallel loop, repeated. */
#include "benchmarks/problems/loops/stencil.h"
#include "benchmarks/workloads/workload.h"

static void sweep_by_loop(stencil_job *job) {
    must(wsf_loop(0, job->count, smooth, job));
}

static void sweep_by_for(stencil_job *job) {
    must(wsf_for(0, job->count, 0, smooth, job));
}

static void *loops(void *job) {
    repeat_sweeps(job, sweep_by_loop);
    return NULL;
}

static void *fors(void *job) {
    repeat_sweeps(job, sweep_by_for);
    return NULL;
}

static void run_in_task(void *job) {
    must(wsf_run(loops, job, NULL));
}

static void run_in_main(void *job) {
    loops(job);
}

static void run_for(void *job) {
    must(wsf_run(fors, job, NULL));
}

int main(int argc, char **argv) {
    static const program workload = {&stencil_problem,
                                     {{"task", run_in_task, "wsf_loop, called from a task"},
                                      {"main", run_in_main, "wsf_loop, called from main"},
                                      {"for", run_for, "wsf_for with the default grain"}}};
    return drive(argc, argv, &workload, start_wsf);
}
