/* The time of a sampled run by line, and from several such the time account and the lines' figures.
 *
 * Invariant: totals come from clocks, and samples only divide them among the lines. So the lines
 * add up to the totals, and the totals to no more than the workers times the elapsed time. */
#ifndef INSTRUMENT_ANALYSIS_PROFILE_PROFILE_H
#define INSTRUMENT_ANALYSIS_PROFILE_PROFILE_H

#include "instrument/analysis/profile/account.h"
#include "instrument/analysis/profile/explanation.h"
#include "instrument/trace/samples/samples.h"

/* In seconds. */
typedef struct {
    const char *source;
    uint32_t workers;
    size_t samples;
    double elapsed;
    double code;
    double runtime;
    double blocked;
    double no_cpu;
    /* By a code map's line, plus one; the first is for NO_LINE. Only the figures of a wide run are
     * filled in, whatever the workers. */
    line_time *lines;
    size_t line_count;
} profile;

/* Each of these fails only if memory runs out. `lines` is the code map's count. */
bool profile_make(const sampled_run *run, size_t lines, profile *made, problem *why);

/* The mean of at least one, less any that took far longer than their median. It reorders them. */
bool profile_typical(profile *runs, size_t count, profile *typical, problem *why);

/* Divides the time of the timed runs, `seconds`, as the profile's was divided. `one_worker` is the
 * account of the same policy on one worker, or null if this is it. */
time_account profile_account(const profile *self, double seconds, const time_account *one_worker);

/* `forks` is the number in the run on one worker. */
bool profile_explain(const profile *one, const profile *wide, const site_name *lines, double forks,
                     explanation *result, problem *why);

/* Leaves it zeroed. */
void profile_free(profile *self);

#endif
