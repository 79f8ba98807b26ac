/* The runs of a comparison that give deviations, model misses, structure and fork sites.
 *
 * Invariant: nothing here fails the comparison. A configuration that cannot be recorded gets the
 * reason in place of a recording. A baseline is held beside one other trace, unless it is large and
 * has no accesses: then each trace is held alone, its sequential order is computed, and DAGs are
 * told apart by their fingerprints. */
#ifndef INSTRUMENT_COMMAND_COMPARE_RECORDINGS_H
#define INSTRUMENT_COMMAND_COMPARE_RECORDINGS_H

#include "instrument/analysis/comparison/comparison.h"
#include "instrument/command/launch/launch.h"

/* Fills every configuration's `plain`, or its `model`. The timed runs come first. */
void recordings_make(comparison *self, const launcher *starter, char *const *program, bool model);

/* Null is ignored. */
void recording_free(recording *self);

#endif
