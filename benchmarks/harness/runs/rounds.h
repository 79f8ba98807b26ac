/* Takes the samples, interleaved: every round runs the trials in turn, so that a slow spell of the
 * machine falls on all of them alike. Every run must give its problem's one answer. */
#ifndef BENCHMARKS_HARNESS_RUNS_ROUNDS_H
#define BENCHMARKS_HARNESS_RUNS_ROUNDS_H

#include "benchmarks/harness/runs/execute.h"

/* To keep near `budget_seconds`, the slower trials sit out some rounds, down to three samples. */
void take_samples(trial_set *set, const run_settings *settings, int rounds, double budget_seconds);

#endif
