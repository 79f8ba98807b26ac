#include "instrument/inprocess/replay/conformance.h"

#include <stdlib.h>

static const char *const event_names[] = {
    [WSF_EVENT_NONE] = "nothing",      [WSF_EVENT_FORK] = "a fork",
    [WSF_EVENT_TOUCH] = "a touch",     [WSF_EVENT_GET] = "a get",
    [WSF_EVENT_FULFILL] = "a fulfill", [WSF_EVENT_RUN] = "a nested wsf_run",
    [WSF_EVENT_END] = "its task's end"};

bool conformance_init(conformance *self, const dag *graph, const schedule *plan) {
    *self =
        (conformance){graph, plan, calloc((size_t)graph->strand_count + 1, sizeof *self->names)};
    return self->names != NULL;
}

static bool name_agrees(const conformance *self, strand_id producer, wsf_name name) {
    wsf_name bound = 0;
    /* Relaxed: the word publishes nothing but itself. */
    return atomic_compare_exchange_strong_explicit(&self->names[producer], &bound, name,
                                                   memory_order_relaxed, memory_order_relaxed) ||
           bound == name;
}

static strand_id thread_end(const dag *graph, strand_id strand) {
    return dag_last_strand(graph, graph->thread[strand]);
}

bool conformance_of_event(const conformance *self, strand_id strand, wsf_event event,
                          problem *why) {
    unsigned expected = self->graph->event[strand];
    return event == expected || problem_set(why, "strand %u comes to %s, not to %s", strand,
                                            event_names[event], event_names[expected]);
}

bool conformance_of_end(const conformance *self, strand_id strand, const wsf_step *step,
                        problem *why) {
    const dag *graph = self->graph;
    if (!conformance_of_event(self, strand, step->event, why)) {
        return false;
    }
    bool waits = dag_event_waits(step->event);
    strand_id producer = strand;
    if (waits) {
        producer = graph->target[strand];
    } else if (dag_event_spawns(step->event)) {
        producer = thread_end(graph, graph->target[strand]);
    }
    /* With the cues kept, only another future can have been ready sooner or later. */
    if (!name_agrees(self, producer, step->future) ||
        (waits && step->rank != self->plan->rank[strand])) {
        return problem_set(why, "strand %u comes to %s of another future", strand,
                           event_names[step->event]);
    }
    return true;
}

bool conformance_of_beginning(const conformance *self, strand_id strand, const wsf_step *step,
                              problem *why) {
    const dag *graph = self->graph;
    if (strand == DAG_NONE) {
        return problem_set(why, "there is a strand after the last");
    }
    int victim = step->origin == WSF_ORIGIN_STOLEN ? step->victim : -1;
    if (step->strand != strand - dag_first_strand(graph, graph->thread[strand]) ||
        victim != schedule_victim(self->plan, strand) ||
        !name_agrees(self, thread_end(graph, strand), step->thread)) {
        return problem_set(why, "another strand begins in place of strand %u", strand);
    }
    return true;
}
