/* The runs of a comparison that sample a miss event, and so charge the ordinary build's misses to
 * lines and fork sites.
 *
 * Invariant: nothing here fails the comparison. An event is sampled only after a run has shown that
 * it can be counted whole. */
#ifndef INSTRUMENT_COMMAND_COMPARE_MISS_RUNS_H
#define INSTRUMENT_COMMAND_COMPARE_MISS_RUNS_H

#include "instrument/analysis/comparison/comparison.h"
#include "instrument/command/launch/launch.h"
#include "instrument/command/options/options.h"

#define MISS_RUNS_HELP                                                                             \
    "charge this kernel event to lines and fork sites, or\nnone (default: cache misses, if a PMU " \
    "counts them)"

/* For --sample. The target is a const char *. */
bool option_sampled_event(const option_spec *spec, const char *text, problem *accepted);

/* Fills `sampled` and adds its findings. The plain recordings and the other findings come first. */
void miss_runs_make(comparison *self, const launcher *starter);

#endif
