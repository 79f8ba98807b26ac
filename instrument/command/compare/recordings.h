/* The runs of a comparison that give deviations, model misses, structure and fork sites.
 *
 * Invariant: nothing here fails the comparison. A configuration that cannot be recorded gets the
 * reason in place of a recording. At most two traces exist at a time. */
#ifndef INSTRUMENT_COMMAND_COMPARE_RECORDINGS_H
#define INSTRUMENT_COMMAND_COMPARE_RECORDINGS_H

#include "instrument/analysis/comparison/comparison.h"
#include "instrument/command/launch/launch.h"

/* Fills every configuration's `plain`, or its `model`. The timed runs come first. */
void recordings_make(comparison *self, const launcher *starter, char *const *program, bool model);

/* Null is ignored. */
void recording_free(recording *self);

#endif
