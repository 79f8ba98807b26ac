/* Plays a schedule's accesses through coherent caches, and sorts the misses.
 *
 * Invariant: the result depends on the accesses, the DAG and each worker's order, and never on
 * recorded times: the workers take turns, as schedule_take_turns describes. */
#ifndef INSTRUMENT_ANALYSIS_COHERENCE_SORTING_H
#define INSTRUMENT_ANALYSIS_COHERENCE_SORTING_H

#include "instrument/analysis/coherence/misses.h"
#include "instrument/trace/dag/schedule.h"

/* About as many accesses as a core makes while a line travels to another. */
#define TURN_ACCESSES 16U

typedef struct {
    const cache_geometry *geometry; /* without an L1, one of 32 KiB and 8 ways stands in */
    const site_names *names;
    const globals *variables;
    /* Unless null: by strand, and zeroed. It counts the lines that the strand fetched from beyond
     * L2 after another worker had, and that are not contended. */
    uint32_t *moved;
} sorting_options;

/* The DAG must have accesses. On failure the result is zeroed. */
bool misses_sort(const dag *graph, const schedule *plan, const sorting_options *options,
                 sorted_misses *result, problem *why);

#endif
