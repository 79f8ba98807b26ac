#include "instrument/trace/dag/schedule.h"

#include "instrument/base/array.h"

#include <stdlib.h>
#include <string.h>

bool schedule_init(schedule *plan, const dag *graph, uint32_t workers, wsf_policy policy,
                   bool timed) {
    /* One spare item, so that an empty DAG is no special case. */
    size_t strands = (size_t)graph->strand_count + 1;
    uint32_t runtimes = graph->run_count ? graph->runs[graph->run_count - 1].runtime + 1 : 1;
    *plan = (schedule){
        .workers = workers,
        .policy = policy,
        .runtime_count = runtimes,
        .runtimes = calloc(runtimes, sizeof *plan->runtimes),
        .first = calloc((size_t)workers + 1, sizeof *plan->first),
        .order = array_dense(strands, sizeof *plan->order),
        .start = timed ? array_dense(strands, sizeof *plan->start) : NULL,
        .stolen_from = calloc(strands, sizeof *plan->stolen_from),
        .rank = calloc(strands, sizeof *plan->rank),
    };
    if (!plan->runtimes || !plan->first || !plan->order || (timed && !plan->start) ||
        !plan->stolen_from || !plan->rank) {
        schedule_free(plan);
        return false;
    }
    for (uint32_t i = 0; i < runtimes; i++) {
        plan->runtimes[i] = (schedule_runtime){workers, policy};
    }
    return true;
}

void schedule_assign(schedule *plan, uint32_t strand_count, const strand_id *sequence,
                     const uint16_t *worker_of) {
    memset(plan->first, 0, ((size_t)plan->workers + 1) * sizeof *plan->first);
    for (strand_id s = 0; s < strand_count; s++) {
        plan->first[worker_of[s]]++;
    }
    for (uint32_t w = 1; w <= plan->workers; w++) {
        plan->first[w] += plan->first[w - 1];
    }
    /* Each entry is now its worker's end; filling backwards brings it to the beginning. */
    for (uint32_t i = strand_count; i-- > 0;) {
        plan->order[--plan->first[worker_of[sequence[i]]]] = sequence[i];
    }
}

void schedule_free(schedule *plan) {
    free(plan->runtimes);
    free(plan->first);
    free(plan->order);
    free(plan->start);
    free(plan->stolen_from);
    free(plan->rank);
    *plan = (schedule){0};
}
