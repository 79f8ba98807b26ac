/* Follows the paper's deviation chains, and charges what they cost to fork sites.
 *
 * A steal is charged with the stolen strand and with the touches of its fork's future. Under
 * future-first the chain goes on: if a thread's touch is charged to a steal, so are that thread's
 * own touches and its fork's right child. A deviation brings with it the misses of the strands that
 * its worker runs until the next one.
 *
 * Invariant: the sites and `unattributed` add up to the deviations and the extra misses. */
#ifndef INSTRUMENT_ANALYSIS_SCHEDULE_BLAME_H
#define INSTRUMENT_ANALYSIS_SCHEDULE_BLAME_H

#include "instrument/trace/dag/schedule.h"
#include "instrument/trace/symbols/names.h"

typedef struct {
    uint32_t site;
    uint64_t steals;
    uint64_t deviations;
    uint64_t longest_chain; /* the most deviations charged to one steal */
    int64_t extra_misses;   /* in the paper's cache, over the same strands' sequential misses */
} site_cost;

typedef struct {
    /* Those with a steal, costliest first: by extra misses, then deviations, then steals. */
    site_cost *sites;
    uint32_t site_count;
    site_cost unattributed; /* has no site, steals or chain */
} blame;

typedef struct {
    const strand_id *sequential;
    const uint8_t *marks;              /* by strand: from deviations_count */
    const uint32_t *misses;            /* by strand; null if there are no misses to charge */
    const uint32_t *sequential_misses; /* likewise; null counts as none */
    const site_names *names;           /* unless null, the sites of one line count as one */
} blame_evidence;

/* Fails only if memory runs out. */
bool blame_assign(const dag *graph, const schedule *plan, const blame_evidence *evidence,
                  blame *result, problem *why);

void blame_free(blame *result);

#endif
