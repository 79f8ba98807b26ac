/* Fork-join, where each merge reads what the two sorts before it have just written. */
#include "benchmarks/problems/mergesort.h"
#include "benchmarks/workloads/workload.h"

WSF_TASK(void, merge, merge_step, step) {
    merge_step halves[2];
    if (merge_or_split(&step, halves)) {
        merge_future first = merge_fork(halves[0]);
        merge(halves[1]);
        merge_touch(first);
    }
}

WSF_TASK(void, sort, sort_step, step) {
    sort_step halves[2];
    merge_step then;
    if (sort_or_split(&step, halves, &then)) {
        sort_future first = sort_fork(halves[0]);
        sort(halves[1]);
        sort_touch(first);
        merge(then);
    }
}

static void run(void *argument) {
    const sort_job *job = argument;
    must(sort_run(job->whole));
}

int main(int argc, char **argv) {
    static const program workload = {&mergesort_problem, {{"futures", run, "fork-join"}}};
    return drive(argc, argv, &workload, start_wsf);
}
