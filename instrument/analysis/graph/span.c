#include "instrument/analysis/graph/span.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"

#include <math.h>

/* Each figure is the weight of the heaviest path that ends there. */
typedef struct {
    const dag *graph;
    uint64_t *strand_end;
    uint64_t *run_end;
    uint64_t heaviest;
    uint64_t root_start;
    bool root_overlaps;
} paths;

static uint64_t larger(uint64_t one, uint64_t other) {
    return one > other ? one : other;
}

static uint64_t start_root(paths *found, strand_id strand) {
    bool overlaps = found->graph->runs[strand_run(found->graph, strand)].overlaps;
    if (!overlaps || !found->root_overlaps) {
        found->root_start = found->heaviest;
    }
    found->root_overlaps = overlaps;
    return found->root_start;
}

static uint64_t start_of(paths *found, strand_id strand) {
    const dag *graph = found->graph;
    strand_id parent = strand_parent(graph, strand);
    if (parent == DAG_NONE) {
        return start_root(found, strand);
    }
    if (strand_is_touch(graph, strand)) {
        return larger(found->strand_end[parent], found->strand_end[touch_source(graph, strand)]);
    }
    if (strand_begun_by(graph, strand) == WSF_EVENT_RUN) {
        return found->run_end[strand_run(graph, graph->target[parent])];
    }
    return found->strand_end[parent];
}

bool span_measure(const dag *graph, const strand_id *sequential, span_weight weight,
                  work_span *result, problem *why) {
    paths found = {
        .graph = graph,
        .strand_end = table_new(graph->strand_count, sizeof(uint64_t)),
        .run_end = table_new(graph->run_count, sizeof(uint64_t)),
    };
    bool room = found.strand_end && found.run_end;
    *result = (work_span){0};
    for (uint32_t i = 0; room && i < graph->strand_count; i++) {
        strand_id strand = sequential[i];
        uint64_t own = weight == WEIGH_STRANDS ? 1 : dag_duration(graph, strand);
        uint64_t end = start_of(&found, strand) + own;
        found.strand_end[strand] = end;
        if (graph->event[strand] == WSF_EVENT_END) {
            uint64_t *run_end = &found.run_end[strand_run(graph, strand)];
            *run_end = larger(*run_end, end);
        }
        found.heaviest = larger(found.heaviest, end);
        result->work += own;
    }
    result->span = found.heaviest;
    result->parallelism = result->span ? (double)result->work / (double)result->span : NAN;
    free(found.strand_end);
    free(found.run_end);
    return room || table_no_memory(graph, why);
}
