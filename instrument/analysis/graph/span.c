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

bool span_paths_find(const dag *graph, const strand_id *sequential, span_weight weight,
                     span_paths *paths, problem *why) {
    *paths = (span_paths){.weight = table_new(graph->strand_count, sizeof *paths->weight),
                          .runs = table_new(graph->run_count, sizeof *paths->runs),
                          .last = DAG_NONE};
    if (!paths->weight || !paths->runs) {
        span_paths_free(paths);
        return table_no_memory(graph, why);
    }
    for (uint32_t run = 0; run < graph->run_count; run++) {
        paths->runs[run].last = DAG_NONE;
    }
    strand_id before_roots = DAG_NONE;
    bool overlapping = false;
    for (uint32_t i = 0; i < graph->strand_count; i++) {
        strand_id strand = sequential[i];
        if (strand_is_root(graph, strand)) {
            bool overlaps = graph->runs[strand_run(graph, strand)].overlaps;
            before_roots = overlaps && overlapping ? before_roots : paths->last;
            overlapping = overlaps;
            paths->runs[strand_run(graph, strand)].after = before_roots;
        }
        uint64_t own = weight == WEIGH_STRANDS ? 1 : dag_duration(graph, strand);
        strand_id before = span_paths_before(paths, graph, strand);
        paths->weight[strand] = own + (before == DAG_NONE ? 0 : paths->weight[before]);
        paths->work += own;
        if (graph->event[strand] == WSF_EVENT_END) {
            strand_id *last = &paths->runs[strand_run(graph, strand)].last;
            *last = heavier(paths, *last, strand);
        }
        paths->last = heavier(paths, paths->last, strand);
    }
    return true;
}

void span_paths_free(span_paths *paths) {
    free(paths->weight);
    free(paths->runs);
    *paths = (span_paths){0};
}

bool span_measure(const dag *graph, const strand_id *sequential, span_weight weight,
                  work_span *result, problem *why) {
    span_paths paths;
    bool found = span_paths_find(graph, sequential, weight, &paths, why);
    result->work = paths.work;
    result->span = found && paths.last != DAG_NONE ? paths.weight[paths.last] : 0;
    result->parallelism = result->span ? (double)result->work / (double)result->span : NAN;
    span_paths_free(&paths);
    return found;
}
