#include "instrument/trace/dag/dag.h"

#include "instrument/trace/dag/accesses.h"

#include <stdlib.h>

strand_id dag_first_difference(const dag *one, const dag *other) {
    uint32_t shared =
        one->strand_count < other->strand_count ? one->strand_count : other->strand_count;
    /* Events first: one extra strand shifts the targets of many earlier ones. */
    for (strand_id s = 0; s < shared; s++) {
        if (one->event[s] != other->event[s]) {
            return s;
        }
    }
    if (one->strand_count != other->strand_count) {
        return shared;
    }
    for (strand_id s = 0; s < shared; s++) {
        if (one->target[s] != other->target[s]) {
            return s;
        }
    }
    return DAG_NONE;
}

void dag_free(dag *graph) {
    free(graph->event);
    free(graph->target);
    free(graph->thread);
    free(graph->site);
    free(graph->duration);
    free(graph->outside);
    free(graph->threads);
    free(graph->runs);
    free(graph->sites);
    for (uint32_t i = 0; i < graph->module_count; i++) {
        free(graph->modules[i].path);
        free(graph->modules[i].build_id);
    }
    free(graph->modules);
    if (graph->accesses) {
        graph->accesses->close(graph->accesses);
    }
    *graph = (dag){0};
}
