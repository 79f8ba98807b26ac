/* Work and span: the weight of all the strands, and of the heaviest path.
 *
 * Invariant: outermost runs lie end to end on a path, unless they were under way together. */
#ifndef INSTRUMENT_ANALYSIS_GRAPH_SPAN_H
#define INSTRUMENT_ANALYSIS_GRAPH_SPAN_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

typedef struct {
    uint64_t work;
    uint64_t span;
    double parallelism; /* work over span; NaN if the span is 0 */
} work_span;

typedef enum { WEIGH_STRANDS, WEIGH_NANOSECONDS } span_weight;

/* `sequential` is a sequential order under either policy. Fails only if memory runs out. */
bool span_measure(const dag *graph, const strand_id *sequential, span_weight weight,
                  work_span *result, problem *why);

/* The heaviest path to each strand. */
typedef struct {
    uint64_t *weight; /* by strand, with the strand's own */
    struct {
        strand_id after; /* what comes before an outermost run's root, or DAG_NONE */
        strand_id last;
    } * runs;
    strand_id last; /* where the span ends; DAG_NONE if there are no strands */
    uint64_t work;
    uint64_t span;
} span_paths;

/* As span_measure. On failure the paths are zeroed. */
bool span_paths_find(const dag *graph, const strand_id *sequential, span_weight weight,
                     span_paths *paths, problem *why);

/* The strand before this one on the heaviest path to it, or DAG_NONE. */
strand_id span_paths_before(const span_paths *paths, const dag *graph, strand_id strand);

void span_paths_free(span_paths *paths);

#endif
