#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"
#include "instrument/analysis/sampled/misses.h"
#include "instrument/analysis/schedule/baseline.h"
#include "instrument/analysis/schedule/blame.h"

#include <math.h>

/* A strand's misses are held in 32 bits, so they are counted in units of this many. */
static uint64_t unit_for(const sampled_misses *result) {
    return (uint64_t)(fmax(result->total.one, result->total.wide) / UINT32_MAX) + 1;
}

/* Null if memory runs out. The two clocks are read a moment apart, so a sample may seem to come
 * before its worker's first strand. */
static uint32_t *by_strand(sampled_start start, uint64_t unit) {
    const schedule *plan = &start.recording->plan;
    uint32_t *misses = table_new_sparse(start.recording->graph.strand_count, sizeof *misses);
    for (size_t i = 0; misses && i < start.samples->count; i++) {
        const sample_point *point = &start.samples->points[i];
        strand_id strand = sample_strand(point, plan);
        if (strand == DAG_NONE) {
            bool ran = point->worker < plan->workers &&
                       plan->first[point->worker] < plan->first[point->worker + 1];
            strand = plan->order[ran ? plan->first[point->worker] : 0];
        }
        misses[strand] += point->owner.in_wsf ? 0 : (uint32_t)(point->weight / unit);
    }
    return misses;
}

/* A deviation can cost or save at most one cacheful, give or take a sample at each end. What goes
 * beyond that has another cause. */
static void add_up_deviations(const trace *wide, const blame_evidence *evidence, double unit,
                              double cache_lines, sampled_misses *result) {
    const schedule *plan = &wide->plan;
    double sample = sqrt(result->total.variance / fmax((double)result->samples, 1));
    double most = cache_lines + 2 * sample;
    deviation_kind kind = DEVIATION_NONE;
    double extra = 0;
    for (uint32_t i = 0; i <= wide->graph.strand_count; i++) {
        bool last = i == wide->graph.strand_count;
        strand_id strand = last ? DAG_NONE : plan->order[i];
        if (last || evidence->marks[strand] || strand_is_root(&wide->graph, strand)) {
            result->after[kind] += extra;
            result->refills += kind == DEVIATION_NONE ? 0 : fmax(fmin(extra, most), -most);
            kind = last ? DEVIATION_NONE : evidence->marks[strand];
            extra = 0;
        }
        if (!last) {
            extra +=
                unit * ((double)evidence->misses[strand] - evidence->sequential_misses[strand]);
        }
    }
}

static bool keep_sites(const blame *costs, const site_names *names, double unit,
                       sampled_misses *result) {
    result->unattributed = unit * (double)costs->unattributed.extra_misses;
    result->forks = table_new(costs->site_count, sizeof *result->forks);
    bool room = result->forks != NULL;
    for (size_t index = 0; room && index < costs->site_count; index++) {
        const site_cost *cost = &costs->sites[index];
        site_name *site = site_name_copy(&names->sites[cost->site]);
        room = site != NULL;
        if (room) {
            result->forks[result->fork_count++] = (sampled_fork){
                site, cost->steals, cost->deviations, unit * (double)cost->extra_misses};
        }
    }
    return room;
}

static bool charge_forks(sampled_start one, sampled_start wide, const site_names *names,
                         double cache_lines, sampled_misses *result, problem *why) {
    const dag *graph = &wide.recording->graph;
    const schedule *plan = &wide.recording->plan;
    uint64_t unit = unit_for(result);
    uint8_t *marks = table_new(graph->strand_count, sizeof *marks);
    uint32_t *alone = by_strand(one, unit);
    uint32_t *together = by_strand(wide, unit);
    blame_evidence evidence = {one.recording->plan.order, marks, together, alone, names};
    deviation_counts counts;
    blame costs = {0};
    bool done = ((marks && alone && together) || table_no_memory(graph, why)) &&
                deviations_count(graph, plan, evidence.sequential, &counts, marks, why) &&
                blame_assign(graph, plan, &evidence, &costs, why) &&
                (keep_sites(&costs, names, (double)unit, result) || table_no_memory(graph, why));
    if (done) {
        add_up_deviations(wide.recording, &evidence, (double)unit, cache_lines, result);
    }
    blame_free(&costs);
    free(marks);
    free(alone);
    free(together);
    return done;
}

void sampled_misses_by_fork(sampled_start one, sampled_start wide, double cache_lines,
                            sampled_misses *result) {
    const trace *run = wide.recording;
    site_names names = {0};
    problem why;
    bool done = ((run->plan.start && one.recording->plan.start && run->graph.strand_count > 0) ||
                 problem_set(&why, "the recordings hold no timed strands")) &&
                site_names_find(&run->graph, &names, &why) &&
                baseline_fits(&run->graph, &run->plan, &names, one.recording, &why) &&
                charge_forks(one, wide, &names, cache_lines, result, &why);
    problem_describe(&result->no_forks, "%s", done ? "" : why.text);
    site_names_free(&names);
}
