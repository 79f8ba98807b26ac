/* The runs of a comparison that give time, steals and counts.
 *
 * Invariant: after a round of warm-ups, each round runs every configuration once, and alternate
 * rounds go in opposite directions, so that a drift in the machine's speed favours no policy and no
 * program. */
#ifndef INSTRUMENT_COMMAND_COMPARE_TIMED_RUNS_H
#define INSTRUMENT_COMMAND_COMPARE_TIMED_RUNS_H

#include "instrument/analysis/comparison/comparison.h"
#include "instrument/command/launch/launch.h"

/* Fills the samples of one program or two, and the load. Fails at the first run that fails or
 * ignores its configuration. */
bool timed_runs_make(comparison *programs, size_t count, const launcher *starter, problem *why);

/* Whether a program gets through one such run. */
bool timed_runs_try(const launcher *starter, char *const *program, problem *why);

#endif
