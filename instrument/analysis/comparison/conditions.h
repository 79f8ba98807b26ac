/* The findings that come from the timed runs alone, and say that they do not compare like with
 * like: `different-work` and `busy-machine`.
 *
 * Invariant: each is judged on medians, so a few disturbed runs raise none. */
#ifndef INSTRUMENT_ANALYSIS_COMPARISON_CONDITIONS_H
#define INSTRUMENT_ANALYSIS_COMPARISON_CONDITIONS_H

#include "instrument/analysis/comparison/comparison.h"

/* Fails only if memory runs out. */
bool conditions_find(const comparison *result, finding_list *list, problem *why);

#endif
