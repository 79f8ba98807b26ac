/* The schedules of the paper's lower bounds, played on the machine.
 *
 * Invariant: the adversary only says who moves next and who steals from whom, so each schedule is
 * one that the real scheduler could have produced. */
#ifndef BENCHMARKS_PAPER_DRIVER_ADVERSARY_H
#define BENCHMARKS_PAPER_DRIVER_ADVERSARY_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/schedule.h"

/* Two workers. Worker 0 runs the root's first strand and pauses; worker 1 steals what that fork
 * pushed and runs until it has nothing of its own; worker 0 then does all the rest. */
bool adversary_one_steal(const dag *graph, wsf_policy policy, schedule *plan, problem *why);

/* Future-first on 3n workers, for n rows of k chains under a binary tree of forks. Each row gets
 * three workers, which give each of its chains the one-steal schedule in turn. */
bool adversary_rows(const dag *graph, uint32_t n, uint32_t k, schedule *plan, problem *why);

#endif
