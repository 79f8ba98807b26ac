/* Poor and lost locality in the ordinary build, from misses that a counter sampled.
 *
 * Invariant: as with the model's misses, a share is measured time that the misses can account for.
 * A counter sees no addresses, so there is no object, and sharing is not told from its causes. A
 * kind that the list already holds is left to the model. */
#ifndef INSTRUMENT_ANALYSIS_FINDINGS_HARDWARE_H
#define INSTRUMENT_ANALYSIS_FINDINGS_HARDWARE_H

#include "instrument/analysis/findings/finding.h"
#include "instrument/analysis/profile/explanation.h"
#include "instrument/analysis/sampled/misses.h"

typedef enum { SAMPLED_CACHE_MISSES, SAMPLED_PAGE_FAULTS } sampled_kind;

typedef struct {
    const char *event;
    sampled_kind kind;
    const sampled_misses *misses; /* under future-first */
    const explanation *times;
} hardware_evidence;

/* Call it after the other finders: it also tells a slower-in-parallel finding of its misses. Fails
 * only if memory runs out. */
bool findings_from_hardware(const hardware_evidence *evidence, finding_list *list, problem *why);

#endif
