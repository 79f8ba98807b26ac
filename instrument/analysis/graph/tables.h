/* The working arrays of the analyses, and what they say when there is no room for one.
 *
 * Invariant: a table is zeroed, and null only if memory has run out, even when it has no entries.
 */
#ifndef INSTRUMENT_ANALYSIS_GRAPH_TABLES_H
#define INSTRUMENT_ANALYSIS_GRAPH_TABLES_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

#include <stdlib.h>

/* Free either kind with free(). */
void *table_new(size_t entries, size_t entry_bytes);

/* For one that is mostly left zero: only the pages that are written take memory. */
void *table_new_sparse(size_t entries, size_t entry_bytes);

/* False, for `return table_no_memory(...)`. */
static inline bool table_no_memory(const dag *graph, problem *why) {
    return problem_set(why, "no memory to analyze %u strands; record a smaller run",
                       graph->strand_count);
}

#endif
