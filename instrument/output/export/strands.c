#include "instrument/output/export/strands.h"

#include "instrument/analysis/graph/tables.h"

uint16_t *strands_workers(const export_run *run, problem *why) {
    const schedule *plan = run->plan;
    uint16_t *workers = table_new(run->graph->strand_count, sizeof *workers);
    if (!workers) {
        table_no_memory(run->graph, why);
        return NULL;
    }
    for (uint32_t worker = 0; worker < plan->workers; worker++) {
        for (uint32_t i = plan->first[worker]; i < plan->first[worker + 1]; i++) {
            workers[plan->order[i]] = (uint16_t)worker;
        }
    }
    return workers;
}

const char *strands_event_name(unsigned event) {
    static const char *const names[] = {
        [WSF_EVENT_FORK] = "fork",       [WSF_EVENT_TOUCH] = "touch", [WSF_EVENT_GET] = "get",
        [WSF_EVENT_FULFILL] = "fulfill", [WSF_EVENT_RUN] = "run",     [WSF_EVENT_END] = "end",
    };
    return names[event];
}

const char *strands_source(const export_run *run) {
    return run->plan->simulated ? "simulated" : "recorded";
}
