#include "instrument/analysis/schedule/slices.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"

enum { UNTIMED_SLICE_NS = 1000, GAP_NS = 1, AFTER_PARENT_NS = 2 };

typedef struct {
    slices *times;
    strand_id previous[WSF_MAX_WORKERS]; /* by worker */
} layout;

uint64_t slices_length(const slices *self, strand_id strand) {
    uint64_t length = slices_has_times(self) ? dag_duration(self->graph, strand) : UNTIMED_SLICE_NS;
    return length > SLICE_LEAST_NS ? length - GAP_NS : SLICE_LEAST_NS;
}

static void not_before(uint64_t *begin, uint64_t earliest) {
    *begin = *begin > earliest ? *begin : earliest;
}

static void follow_parent(const slices *times, strand_id parent, uint64_t *begin) {
    if (parent != DAG_NONE) {
        uint64_t gap = slices_has_times(times) ? AFTER_PARENT_NS : UNTIMED_SLICE_NS;
        not_before(begin, times->begin[parent] + gap);
    }
}

static uint32_t runtime_of(const dag *graph, strand_id strand) {
    return graph->runs[strand_run(graph, strand)].runtime;
}

static void place_strand(void *context, uint32_t worker, strand_id strand) {
    layout *self = context;
    const slices *times = self->times;
    const dag *graph = times->graph;
    uint64_t *begin = &times->begin[strand];
    *begin = slices_has_times(times) ? times->plan->start[strand] : 0;
    follow_parent(times, strand_parent(graph, strand), begin);
    if (strand_is_touch(graph, strand)) {
        follow_parent(times, touch_source(graph, strand), begin);
    }
    /* Each runtime has workers of its own. */
    strand_id previous = self->previous[worker];
    if (previous != DAG_NONE && runtime_of(graph, previous) == runtime_of(graph, strand)) {
        not_before(begin, times->begin[previous] + slices_length(times, previous) + GAP_NS);
    }
    self->previous[worker] = strand;
}

bool slices_lay_out(const dag *graph, const schedule *plan, slices *result, problem *why) {
    *result = (slices){graph, plan, table_new(graph->strand_count, sizeof(uint64_t))};
    layout self = {.times = result};
    for (uint32_t worker = 0; worker < plan->workers; worker++) {
        self.previous[worker] = DAG_NONE;
    }
    bool done = result->begin ? schedule_walk(graph, plan, place_strand, &self, why)
                              : table_no_memory(graph, why);
    if (!done) {
        slices_free(result);
    }
    return done;
}

void slices_free(slices *self) {
    free(self->begin);
    *self = (slices){0};
}
