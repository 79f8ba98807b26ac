/* The steps of a comparison, in their order: open, time, explain, free.
 *
 * Invariant: only the timed runs can fail it. What a later step cannot find is absent, with the
 * reason. */
#ifndef INSTRUMENT_COMMAND_COMPARE_COMPARISON_H
#define INSTRUMENT_COMMAND_COMPARE_COMPARISON_H

#include "instrument/analysis/comparison/comparison.h"
#include "instrument/command/launch/launch.h"

/* Free the result either way. */
bool comparison_open(const comparison_request *asked, comparison *self, problem *why);

/* Times one program, or two that take turns and have the same configurations. */
bool comparison_time(comparison *programs, size_t count, const launcher *starter, problem *why);

/* Samples and records the program, within its budget, and ranks the findings. */
void comparison_explain(comparison *self, const launcher *starter);

void comparison_free(comparison *self);

#endif
