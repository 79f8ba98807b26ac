/* A strand's place in the DAG, in the paper's words.
 *
 * Invariant: each answer takes constant time. A touch is the strand after a touch or a get. */
#ifndef INSTRUMENT_ANALYSIS_GRAPH_EDGES_H
#define INSTRUMENT_ANALYSIS_GRAPH_EDGES_H

#include "instrument/trace/dag/schedule.h"

/* The event that begins a strand: WSF_EVENT_END for the first strand of a thread. */
static inline wsf_event strand_begun_by(const dag *graph, strand_id strand) {
    return strand == 0 ? WSF_EVENT_END : (wsf_event)graph->event[strand - 1];
}

static inline bool strand_is_first(const dag *graph, strand_id strand) {
    return strand_begun_by(graph, strand) == WSF_EVENT_END;
}

static inline bool strand_is_touch(const dag *graph, strand_id strand) {
    return dag_event_waits(strand_begun_by(graph, strand));
}

/* The strand before it in its thread, or else the one that made the thread, or else DAG_NONE. */
static inline strand_id strand_parent(const dag *graph, strand_id strand) {
    return strand_is_first(graph, strand) ? graph->threads[graph->thread[strand]].parent
                                          : strand - 1;
}

/* Whether an outermost run begins with it. */
static inline bool strand_is_root(const dag *graph, strand_id strand) {
    return strand_parent(graph, strand) == DAG_NONE;
}

/* The strand that makes the value which a touch reads. */
static inline strand_id touch_source(const dag *graph, strand_id touch) {
    return graph->target[touch - 1];
}

/* DAG_NONE for the root of a run, nested or not. */
static inline strand_id thread_fork(const dag *graph, thread_id thread) {
    strand_id parent = graph->threads[thread].parent;
    return parent != DAG_NONE && graph->event[parent] == WSF_EVENT_FORK ? parent : DAG_NONE;
}

static inline wsf_policy strand_policy(const dag *graph, const schedule *plan, strand_id strand) {
    return plan->policy != WSF_POLICY_DEFAULT
               ? plan->policy
               : plan->runtimes[graph->runs[strand_run(graph, strand)].runtime].policy;
}

/* Steps through the threads of `run`, past those of runs nested in it, and ends at its `end`. */
static inline thread_id run_next_thread(const dag *graph, uint32_t run, thread_id thread) {
    thread++;
    while (thread < graph->runs[run].end && graph->threads[thread].run != run) {
        thread = graph->runs[graph->threads[thread].run].end;
    }
    return thread;
}

#endif
