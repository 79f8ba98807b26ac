/* Joins samples to the strands of a one-worker recording: each line's share of the span, and the
 * figures of each fork site.
 *
 * Invariant: what recording added to each strand is taken off again. It is estimated from the time
 * that the same work took in a run that was not recorded. */
#ifndef INSTRUMENT_ANALYSIS_PROFILE_STRANDS_H
#define INSTRUMENT_ANALYSIS_PROFILE_STRANDS_H

#include "instrument/analysis/profile/explanation.h"
#include "instrument/trace/samples/samples.h"
#include "instrument/trace/trace.h"

typedef struct {
    const trace *recorded; /* on one worker, with times */
    const site_names *names;
    const sampled_run *samples; /* of the same process, and placed in its strands */
    const site_name *lines;     /* that the samples refer to */
    size_t line_count;
} joined_run;

/* Fills the explanation's span, span shares and fork sites. Fails only if memory runs out, and
 * then leaves them out. */
bool explanation_join(explanation *self, const joined_run *run, problem *why);

#endif
