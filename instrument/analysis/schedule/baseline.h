/* The sequential order that a schedule is measured against: recorded, or computed from its DAG.
 *
 * Invariant: a recording serves only if it ran the same DAG on one worker under the same policy. */
#ifndef INSTRUMENT_ANALYSIS_SCHEDULE_BASELINE_H
#define INSTRUMENT_ANALYSIS_SCHEDULE_BASELINE_H

#include "instrument/trace/symbols/names.h"
#include "instrument/trace/trace.h"

/* If true, baseline->plan.order is the sequential order of `graph`. `names` may be null. */
bool baseline_fits(const dag *graph, const schedule *plan, const site_names *names,
                   const trace *baseline, problem *why_not);

/* Fills `order` with what one worker does under the policy of each of the plan's runtimes. */
bool baseline_compute(const dag *graph, const schedule *plan, strand_id *order, problem *why);

#endif
