/* No futures at all: the cost of wsf_run itself. */
#include "benchmarks/problems/empty.h"
#include "benchmarks/workloads/workload.h"

static void *root(void *job) {
    ((empty_job *)job)->entered++;
    return NULL;
}

static void run(void *argument) {
    empty_job *job = argument;
    for (long i = 0; i < job->runs; i++) {
        must(wsf_run(root, job, NULL));
    }
}

int main(int argc, char **argv) {
    static const program workload = {&empty_problem, {{"runs", run, "wsf_run"}}};
    return drive(argc, argv, &workload, start_wsf);
}
