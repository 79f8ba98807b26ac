/* Fork-join, where neighbouring blocks share rows of A or columns of B. */
#include "benchmarks/problems/matmul.h"
#include "benchmarks/workloads/workload.h"

WSF_TASK(void, multiply, product, step) {
    product halves[2];
    product_split split = multiply_or_split(&step, halves);
    if (split == HALVES_INDEPENDENT) {
        multiply_future first = multiply_fork(halves[0]);
        multiply(halves[1]);
        multiply_touch(first);
    } else if (split == HALVES_IN_TURN) {
        multiply(halves[0]);
        multiply(halves[1]);
    }
}

static void run(void *argument) {
    const matmul_job *job = argument;
    must(multiply_run(job->whole));
}

int main(int argc, char **argv) {
    static const program workload = {&matmul_problem, {{"futures", run, "fork-join"}}};
    return drive(argc, argv, &workload, start_wsf);
}
