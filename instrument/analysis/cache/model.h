/* Counts the misses of a DAG's accesses under any schedule.
 *
 * Invariant: each worker has private LRU caches that are cold at the start and see that worker's
 * strands in order, so workers never affect one another. The paper's cache leaves out task
 * stacks, and the other levels do not. A DAG without accesses has no misses. */
#ifndef INSTRUMENT_ANALYSIS_CACHE_MODEL_H
#define INSTRUMENT_ANALYSIS_CACHE_MODEL_H

#include "instrument/analysis/cache/geometry.h"
#include "instrument/trace/dag/schedule.h"

typedef struct {
    uint64_t level[CACHE_LEVELS]; /* 0 for a level that is not modelled */
} cache_misses;

/* Sets `total` to the misses of one worker that runs these strands. Unless it is null, by_strand[s]
 * is set for each of them to its misses in the paper's cache, at most UINT32_MAX. */
bool cache_model_order(const dag *graph, const strand_id *order, uint32_t count,
                       const cache_geometry *geometry, cache_misses *total, uint32_t *by_strand,
                       problem *why);

/* The same over all the workers of a schedule. */
bool cache_model_schedule(const dag *graph, const schedule *plan, const cache_geometry *geometry,
                          cache_misses *total, uint32_t *by_strand, problem *why);

#endif
