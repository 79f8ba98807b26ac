/* All the figures of one schedule of a DAG, recorded or simulated. docs/figures.md defines them.
 *
 * Invariant: the analysis reads no file but the DAG's accesses, prints nothing and does not
 * recurse. A figure that cannot be had comes with a reason. The result outlives the DAG and the
 * schedule, but not the names. */
#ifndef INSTRUMENT_ANALYSIS_SCHEDULE_ANALYSIS_H
#define INSTRUMENT_ANALYSIS_SCHEDULE_ANALYSIS_H

#include "instrument/analysis/cache/model.h"
#include "instrument/analysis/coherence/misses.h"
#include "instrument/analysis/graph/span.h"
#include "instrument/analysis/graph/structure.h"
#include "instrument/analysis/schedule/blame.h"
#include "instrument/analysis/schedule/deviations.h"
#include "instrument/trace/trace.h"

/* The misses of a baseline's accesses, kept for all the analyses that have that baseline and one
 * geometry. It starts zeroed; free `by_strand` at the end. */
typedef struct {
    uint32_t *by_strand;
    cache_misses total;
} baseline_misses;

/* Any field may be zero. */
typedef struct {
    const trace *baseline;          /* a one-worker recording; without it the order is computed */
    const cache_geometry *geometry; /* without it there are no misses */
    const site_names *names;        /* without them the renderers show no site */
    bool keep_marks;
    bool sort_misses;            /* in the coherent model too; needs the geometry and the names */
    const globals *variables;    /* which names the objects of those misses */
    baseline_misses *remembered; /* without it the baseline is modelled each time */
} analysis_options;

/* On the expected deviations; C times as much bounds the extra misses. */
typedef enum {
    BOUND_FORK_JOIN,  /* O(P T∞): fork-join with every future touched, under either policy */
    BOUND_STRUCTURED, /* O(P T∞²): single-touch or local-touch, under future-first */
    BOUND_GENERAL     /* O(P T∞ + t T∞) */
} deviation_bound;

typedef struct {
    cache_geometry geometry;
    cache_misses parallel;
    cache_misses sequential; /* of the baseline's accesses, or else the trace's own,; needs
                                has_deviations, as does `extra` */
    int64_t extra[CACHE_LEVELS];
} model_figures;

typedef struct {
    wsf_policy policy; /* WSF_POLICY_DEFAULT if the runtimes differ */
    uint32_t workers;
    bool simulated;
    const site_names *names;

    uint64_t runs; /* outermost ones */
    uint64_t unfinished_runs;
    uint64_t forks;
    uint64_t touches;         /* gets too */
    uint64_t outside_touches; /* of those: the DAG has no edge to them */
    uint64_t fulfills;
    uint64_t suspensions; /* touches that found no value */
    uint64_t steals;

    work_span strands;
    bool has_times;
    work_span nanoseconds;
    uint64_t estimated_durations; /* strands that were too short to be timed one by one */

    structure shape;
    deviation_bound bound;

    bool from_baseline;
    bool has_deviations; /* false only if the baseline does not fit */
    problem no_deviations;
    deviation_counts deviations;
    double deviation_ratio; /* deviations / (P T∞²); NaN without them */
    uint8_t *marks;         /* by strand, a deviation_kind; only with keep_marks and deviations */
    blame costs;            /* needs has_deviations, and has_misses for its misses */

    bool has_misses;
    const char *no_misses;
    model_figures model;

    bool has_sorted; /* with sort_misses and has_misses */
    sorted_misses sorted;
    blame moves; /* as `costs`, but its misses are the lines that changed workers; see sorting.h */
} analysis;

/* Fails if memory runs out or the accesses cannot be read; the result is then zeroed. `options` may
 * be null. */
bool analysis_run(const dag *graph, const schedule *plan, const analysis_options *options,
                  analysis *result, problem *why);

/* Leaves the result zeroed; a zeroed one may be freed again. */
void analysis_free(analysis *result);

#endif
