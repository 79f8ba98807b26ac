/* The sequential order of a DAG: what one worker does under a policy.
 *
 * Invariant: the order depends on the DAG and the policy alone. Outermost runs come one after
 * another; the next starts early only when all that is left waits for it. */
#ifndef INSTRUMENT_ANALYSIS_SIMULATOR_SEQUENTIAL_H
#define INSTRUMENT_ANALYSIS_SIMULATOR_SEQUENTIAL_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

/* Fills `order`, which has room for every strand. Fails if memory runs out or the DAG has a cycle.
 */
bool sequential_order(const dag *graph, wsf_policy policy, strand_id *order, problem *why);

#endif
