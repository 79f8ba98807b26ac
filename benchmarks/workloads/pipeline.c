/* Local-touch: each producer is one future that fulfills many promises, a block apiece, and only
 * the root that forked it touches them. The root writes blocks out while later ones are made. */
#include <stdlib.h>

#include "benchmarks/problems/pipeline.h"
#include "benchmarks/workloads/workload.h"

WSF_TASK(void, produce, const pipeline_job *, job, const wsf_future *, blocks, size_t, first) {
    compressor *tool = compressor_create();
    for (size_t index = first; index < job->blocks; index += job->producers) {
        wsf_fulfill(blocks[index], compress_block(tool, index));
    }
    compressor_destroy(tool);
}

WSF_TASK(void, write_in_order, const pipeline_job *, job) {
    wsf_future *blocks = allocate(job->blocks, sizeof *blocks);
    produce_future *producers = allocate(job->producers, sizeof *producers);
    for (size_t index = 0; index < job->blocks; index++) {
        blocks[index] = wsf_promise();
    }
    for (size_t i = 0; i < job->producers; i++) {
        producers[i] = produce_fork(job, blocks, i);
    }
    for (size_t index = 0; index < job->blocks; index++) {
        append_block(wsf_touch(blocks[index]));
    }
    for (size_t i = 0; i < job->producers; i++) {
        produce_touch(producers[i]);
    }
    free(producers);
    free(blocks);
}

static void run(void *job) {
    must(write_in_order_run(job));
}

int main(int argc, char **argv) {
    static const program workload = {&pipeline_problem,
                                     {{"futures", run, "producers and one writer"}}};
    return drive(argc, argv, &workload, start_wsf);
}
