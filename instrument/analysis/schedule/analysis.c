#include "instrument/analysis/schedule/analysis.h"

#include "instrument/analysis/coherence/sorting.h"
#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"
#include "instrument/analysis/schedule/baseline.h"

#include <math.h>

/* What the steps share. */
typedef struct {
    const dag *graph;
    const schedule *plan;
    const analysis_options *options;
    const strand_id *sequential;
    strand_id *computed; /* `sequential`, unless that is the baseline's */
    uint32_t *misses;    /* by strand; null unless there is blame for misses to assign */
    const uint32_t *sequential_misses; /* likewise */
    baseline_misses modelled;          /* `sequential_misses`, unless those are remembered */
    uint32_t *moved; /* by strand; null unless there is blame for moves to assign */
} job;

static bool is_own_baseline(const job *self) {
    return self->sequential == self->plan->order;
}

static void count_events(const dag *graph, const schedule *plan, analysis *result) {
    uint32_t forks = 0, touches = 0, fulfills = 0;
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        unsigned event = graph->event[strand];
        forks += event == WSF_EVENT_FORK;
        touches += dag_event_waits(event);
        fulfills += event == WSF_EVENT_FULFILL;
    }
    result->forks = forks;
    result->touches = touches + graph->outside_touches;
    result->fulfills = fulfills - graph->outside_touches;
    result->suspensions = plan->suspensions;
    result->steals = plan->steals;
    for (uint32_t run = 0; run < graph->run_count; run++) {
        result->runs += graph->threads[graph->runs[run].root].parent == DAG_NONE;
    }
}

static deviation_bound bound_for(const structure *shape, wsf_policy policy) {
    if (shape->category == CLASS_FORK_JOIN && !shape->super_final) {
        return BOUND_FORK_JOIN;
    }
    return policy == WSF_FUTURE_FIRST && shape->category <= CLASS_LOCAL_TOUCH ? BOUND_STRUCTURED
                                                                              : BOUND_GENERAL;
}

/* The span needs an order even when a baseline that does not fit rules out deviations. */
static bool find_order(job *self, analysis *result, problem *why) {
    const trace *baseline = self->options->baseline;
    result->from_baseline = baseline != NULL;
    result->has_deviations = !baseline || baseline_fits(self->graph, self->plan, result->names,
                                                        baseline, &result->no_deviations);
    if (baseline && result->has_deviations) {
        self->sequential = baseline->plan.order;
        return true;
    }
    self->sequential = self->computed = table_new(self->graph->strand_count, sizeof(strand_id));
    return self->computed ? baseline_compute(self->graph, self->plan, self->computed, why)
                          : table_no_memory(self->graph, why);
}

static bool measure_spans(const job *self, analysis *result, problem *why) {
    const dag *graph = self->graph;
    result->has_times = graph->duration != NULL;
    return span_measure(graph, self->sequential, WEIGH_STRANDS, &result->strands, why) &&
           (!result->has_times ||
            span_measure(graph, self->sequential, WEIGH_NANOSECONDS, &result->nanoseconds, why));
}

/* A real one-worker run's own accesses are preferred. An allocator reuses addresses in the order
 * that the schedule frees them, so a parallel run's addresses, put in sequential order, can
 * mislead. */
static bool model_sequential(job *self, model_figures *model, problem *why) {
    const trace *baseline = self->options->baseline;
    bool recorded = baseline && baseline->graph.accesses;
    baseline_misses *known =
        recorded && self->options->remembered ? self->options->remembered : &self->modelled;
    if (!known->by_strand) {
        uint32_t count = self->graph->strand_count;
        uint32_t *by_strand = table_new(count, sizeof *by_strand);
        if (!by_strand) {
            return table_no_memory(self->graph, why);
        }
        if (!cache_model_order(recorded ? &baseline->graph : self->graph, self->sequential, count,
                               &model->geometry, &known->total, by_strand, why)) {
            free(by_strand);
            return false;
        }
        known->by_strand = by_strand;
    }
    model->sequential = known->total;
    self->sequential_misses = known->by_strand;
    return true;
}

static bool model_parallel(job *self, model_figures *model, problem *why) {
    if (is_own_baseline(self) && self->sequential_misses) {
        model->parallel = model->sequential;
        self->sequential_misses = NULL; /* nothing is extra, so nothing is to blame */
        return true;
    }
    if (self->sequential_misses &&
        !(self->misses = table_new(self->graph->strand_count, sizeof(uint32_t)))) {
        return table_no_memory(self->graph, why);
    }
    if (!cache_model_schedule(self->graph, self->plan, &model->geometry, &model->parallel,
                              self->misses, why)) {
        return false;
    }
    for (cache_level level = 0; self->misses && level < CACHE_LEVELS; level++) {
        model->extra[level] =
            (int64_t)model->parallel.level[level] - (int64_t)model->sequential.level[level];
    }
    return true;
}

static bool sort_misses(job *self, analysis *result, problem *why) {
    static const globals none = {0};
    const analysis_options *options = self->options;
    if (result->has_deviations && result->steals &&
        !(self->moved = table_new_sparse(self->graph->strand_count, sizeof(uint32_t)))) {
        return table_no_memory(self->graph, why);
    }
    sorting_options sorting = {options->geometry, options->names,
                               options->variables ? options->variables : &none, self->moved};
    result->has_sorted = true;
    return misses_sort(self->graph, self->plan, &sorting, &result->sorted, why);
}

static bool model_misses(job *self, analysis *result, problem *why) {
    const dag *graph = self->graph;
    if (!graph->accesses || !self->options->geometry) {
        result->no_misses = graph->accesses ? "the cache model was not asked for"
                                            : "the trace holds no accesses; build the program "
                                              "with `wsf cc`, or call wsf_access";
        return true;
    }
    result->has_misses = true;
    result->model.geometry = *self->options->geometry;
    return (!result->has_deviations || model_sequential(self, &result->model, why)) &&
           model_parallel(self, &result->model, why) &&
           (!self->options->sort_misses || sort_misses(self, result, why));
}

static bool explain_deviations(const job *self, analysis *result, problem *why) {
    const dag *graph = self->graph;
    result->marks = table_new(graph->strand_count, sizeof(uint8_t));
    if (!result->marks) {
        return table_no_memory(graph, why);
    }
    blame_evidence evidence = {self->sequential, result->marks, self->misses,
                               self->sequential_misses, result->names};
    if (!is_own_baseline(self) &&
        !(deviations_count(graph, self->plan, self->sequential, &result->deviations, result->marks,
                           why) &&
          blame_assign(graph, self->plan, &evidence, &result->costs, why))) {
        return false;
    }
    blame_evidence of_moves = {self->sequential, result->marks, self->moved, NULL, result->names};
    if (self->moved && !blame_assign(graph, self->plan, &of_moves, &result->moves, why)) {
        return false;
    }
    double span = (double)result->strands.span;
    if (span > 0) {
        result->deviation_ratio =
            (double)result->deviations.total / (result->workers * span * span);
    }
    if (!self->options->keep_marks) {
        free(result->marks);
        result->marks = NULL;
    }
    return true;
}

bool analysis_run(const dag *graph, const schedule *plan, const analysis_options *options,
                  analysis *result, problem *why) {
    static const analysis_options defaults = {0};
    job self = {.graph = graph, .plan = plan, .options = options ? options : &defaults};
    *result = (analysis){
        .policy = plan->policy,
        .workers = plan->workers,
        .simulated = plan->simulated,
        .names = self.options->names,
        .outside_touches = graph->outside_touches,
        .unfinished_runs = graph->unfinished_runs,
        .estimated_durations = graph->estimated_durations,
        .deviation_ratio = NAN,
    };
    count_events(graph, plan, result);
    bool done = structure_classify(graph, structure_default_steps(graph), &result->shape, why) &&
                find_order(&self, result, why) && measure_spans(&self, result, why) &&
                model_misses(&self, result, why) &&
                (!result->has_deviations || explain_deviations(&self, result, why));
    result->bound = bound_for(&result->shape, plan->policy);
    free(self.computed);
    free(self.misses);
    free(self.modelled.by_strand);
    free(self.moved);
    if (!done) {
        analysis_free(result);
    }
    return done;
}

void analysis_free(analysis *result) {
    free(result->marks);
    blame_free(&result->costs);
    blame_free(&result->moves);
    sorted_misses_free(&result->sorted);
    *result = (analysis){0};
}
