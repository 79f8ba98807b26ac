/* An uneven parallel loop. */
#include "benchmarks/problems/loops/triangle.h"
#include "benchmarks/workloads/workload.h"

static void run(void *argument) {
    triangle_job *job = argument;
    for (long i = 0; i < job->repeats; i++) {
        must(wsf_loop(0, (size_t)job->rows, sum_rows, job));
    }
}

int main(int argc, char **argv) {
    static const program workload = {&triangle_problem, {{"loop", run, "wsf_loop"}}};
    return drive(argc, argv, &workload, start_wsf);
}
