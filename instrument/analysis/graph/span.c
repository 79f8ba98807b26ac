#include "instrument/analysis/graph/span.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"

#include <math.h>

static strand_id heavier(const span_paths *paths, strand_id one, strand_id other) {
    return one != DAG_NONE && paths->weight[one] > paths->weight[other] ? one : other;
}

strand_id span_paths_before(const span_paths *paths, const dag *graph, strand_id strand) {
    strand_id parent = strand_parent(graph, strand);
    if (parent == DAG_NONE) {
        return paths->runs[strand_run(graph, strand)].after;
    }
    if (strand_is_touch(graph, strand)) {
        return heavier(paths, parent, touch_source(graph, strand));
    }
    if (strand_begun_by(graph, strand) == WSF_EVENT_RUN) {
        return paths->runs[strand_run(graph, graph->target[parent])].last;
    }
    return parent;
}

/* The weights of the heaviest paths so far. Only `paths->weight`, if it is wanted, has an entry in
 * use for every strand. */
typedef struct {
    uint64_t *threads;  /* to each thread's latest strand, or to its fork until it has one */
    uint64_t *fulfills; /* by strand, and sparse */
    uint64_t *runs;     /* to the `last` of each */
    uint64_t span;
} reaches;

static uint64_t weight_before(const reaches *to, const dag *graph, strand_id strand) {
    uint64_t own = to->threads[graph->thread[strand]];
    wsf_event begun_by = strand_begun_by(graph, strand);
    if (dag_event_waits(begun_by)) {
        strand_id source = touch_source(graph, strand);
        uint64_t other = graph->event[source] == WSF_EVENT_END ? to->threads[graph->thread[source]]
                                                               : to->fulfills[source];
        return other > own ? other : own;
    }
    return begun_by == WSF_EVENT_RUN ? to->runs[strand_run(graph, graph->target[strand - 1])] : own;
}

static void pass_on(reaches *to, span_paths *paths, const dag *graph, strand_id strand,
                    uint64_t weight) {
    unsigned event = graph->event[strand];
    to->threads[graph->thread[strand]] = weight;
    if (dag_event_spawns(event)) {
        to->threads[graph->thread[graph->target[strand]]] = weight;
    } else if (event == WSF_EVENT_FULFILL) {
        to->fulfills[strand] = weight;
    } else if (event == WSF_EVENT_END) {
        uint32_t run = strand_run(graph, strand);
        if (weight >= to->runs[run]) {
            to->runs[run] = weight;
            paths->runs[run].last = strand;
        }
    }
    if (weight >= to->span) {
        to->span = weight;
        paths->last = strand;
    }
}

static void follow(reaches *to, span_paths *paths, const dag *graph, const strand_id *sequential,
                   span_weight weight) {
    strand_id before_roots = DAG_NONE;
    uint64_t to_roots = 0;
    bool overlapping = false;
    for (uint32_t i = 0; i < graph->strand_count; i++) {
        strand_id strand = sequential[i];
        if (strand_is_root(graph, strand)) {
            bool overlaps = graph->runs[strand_run(graph, strand)].overlaps;
            if (!overlaps || !overlapping) {
                before_roots = paths->last;
                to_roots = to->span;
            }
            overlapping = overlaps;
            paths->runs[strand_run(graph, strand)].after = before_roots;
            to->threads[graph->thread[strand]] = to_roots;
        }
        uint64_t own = weight == WEIGH_STRANDS ? 1 : dag_duration(graph, strand);
        uint64_t reached = own + weight_before(to, graph, strand);
        paths->work += own;
        if (paths->weight) {
            paths->weight[strand] = reached;
        }
        pass_on(to, paths, graph, strand, reached);
    }
}

static bool find(const dag *graph, const strand_id *sequential, span_weight weight, bool by_strand,
                 span_paths *paths, problem *why) {
    *paths = (span_paths){
        .weight = by_strand ? table_new(graph->strand_count, sizeof *paths->weight) : NULL,
        .runs = table_new(graph->run_count, sizeof *paths->runs),
        .last = DAG_NONE};
    reaches to = {.threads = table_new(graph->thread_count, sizeof(uint64_t)),
                  .fulfills = table_new_sparse(graph->strand_count, sizeof(uint64_t)),
                  .runs = table_new(graph->run_count, sizeof(uint64_t))};
    bool room =
        (paths->weight || !by_strand) && paths->runs && to.threads && to.fulfills && to.runs;
    if (room) {
        follow(&to, paths, graph, sequential, weight);
        paths->span = to.span;
    } else {
        span_paths_free(paths);
    }
    free(to.threads);
    free(to.fulfills);
    free(to.runs);
    return room || table_no_memory(graph, why);
}

bool span_paths_find(const dag *graph, const strand_id *sequential, span_weight weight,
                     span_paths *paths, problem *why) {
    return find(graph, sequential, weight, true, paths, why);
}

void span_paths_free(span_paths *paths) {
    free(paths->weight);
    free(paths->runs);
    *paths = (span_paths){0};
}

bool span_measure(const dag *graph, const strand_id *sequential, span_weight weight,
                  work_span *result, problem *why) {
    span_paths paths;
    bool found = find(graph, sequential, weight, false, &paths, why);
    result->work = paths.work;
    result->span = paths.span;
    result->parallelism = result->span ? (double)result->work / (double)result->span : NAN;
    span_paths_free(&paths);
    return found;
}
