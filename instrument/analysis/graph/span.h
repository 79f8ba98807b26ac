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

#endif
