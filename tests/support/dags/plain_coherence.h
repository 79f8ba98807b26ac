/* The coherent model as docs/cache-model.md words it, in the plainest code and at any cost.
 *
 * Invariant: it shares no code with instrument/analysis/coherence. It takes only small programs:
 * few workers and sites, and addresses below PLAIN_BYTES. */
#ifndef TESTS_SUPPORT_DAGS_PLAIN_COHERENCE_H
#define TESTS_SUPPORT_DAGS_PLAIN_COHERENCE_H

#include "instrument/analysis/coherence/misses.h"
#include "instrument/trace/dag/schedule.h"

enum { PLAIN_WORKERS = 72, PLAIN_SITES = 8, PLAIN_LINES = 160, PLAIN_BYTES = PLAIN_LINES * 64 };

/* By the site of the access, and that of the allocation; 0 if there was none. */
typedef struct {
    miss_counts misses[PLAIN_SITES][PLAIN_SITES];
} plain_counts;

plain_counts plain_model(const dag *graph, const schedule *plan, cache_shape l1, cache_shape l2);

#endif
