/* The runs of a comparison that are sampled: they give the time accounts, the lines' times and the
 * findings that rest on them.
 *
 * Invariant: they are apart from the timed runs, and nothing here fails the comparison. What cannot
 * be had gets a reason. */
#ifndef INSTRUMENT_COMMAND_COMPARE_SAMPLED_RUNS_H
#define INSTRUMENT_COMMAND_COMPARE_SAMPLED_RUNS_H

#include "instrument/analysis/comparison/comparison.h"
#include "instrument/command/launch/launch.h"
#include "instrument/trace/samples/file.h"

/* Fills each configuration's account, and the lines of the explanation. The timed runs come first.
 */
void sampled_runs_make(comparison *self, const launcher *starter);

/* The WSF_SAMPLES for the ordinary build's future-first recording on one worker, and then that
 * recording, which adds the span and the fork sites. To make room, the strands' start times are
 * freed unless they are to be kept. */
sample_setting_text sampled_runs_setting(const comparison *self);
void sampled_runs_join(comparison *self, trace *baseline, bool keep_starts);

/* Adds the findings. */
void sampled_runs_judge(comparison *self);

#endif
