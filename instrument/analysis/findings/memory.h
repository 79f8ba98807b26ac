/* The findings that need a model build: false and true sharing, poor locality and lost locality.
 *
 * Invariant: the model says which code misses and why, and the ordinary build says how long that
 * code takes. A share is measured time that the model's misses can account for, so neither noise
 * without misses nor misses without cost make a finding. */
#ifndef INSTRUMENT_ANALYSIS_FINDINGS_MEMORY_H
#define INSTRUMENT_ANALYSIS_FINDINGS_MEMORY_H

#include "instrument/analysis/findings/finding.h"
#include "instrument/analysis/profile/explanation.h"
#include "instrument/analysis/schedule/analysis.h"

/* `one` and `wide` are analyses of the model build under one policy, with names and sorted misses:
 * on one worker, and on the most. They may be the same. If `times` has no lines, only what is gross
 * is reported, without a share. Add the findings from time first: this
 * takes over the shares of those that it explains. Fails only if memory runs out. */
bool findings_from_misses(const analysis *one, const analysis *wide, const explanation *times,
                          finding_list *list, problem *why);

#endif
