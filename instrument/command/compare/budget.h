/* Decides whether a step after the timed runs is worth its time and memory, before it is begun.
 *
 * Invariant: a step that is refused gets a reason with its estimate, the limit and the option that
 * lifts it. */
#ifndef INSTRUMENT_COMMAND_COMPARE_BUDGET_H
#define INSTRUMENT_COMMAND_COMPARE_BUDGET_H

#include "instrument/analysis/comparison/comparison.h"

#define BUDGET_LEAST_SECONDS 30
#define BUDGET_HELP                                                                                \
    "time for the sampled and recorded runs (default 30, or\nthat of the timed runs); none also "  \
    "lifts the limit of\nhalf the memory"

/* Starts the clock, once the timed runs are made. */
void budget_begin(comparison *self);

/* `what` is such as "recording 8.4M forks". A configuration's process_seconds and process_bytes are
 * what one plain run takes. */
bool budget_allows(const comparison *self, const char *what, double seconds, double bytes,
                   problem *why);

#endif
