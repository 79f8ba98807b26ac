/* Runs a trial's command once, as a process of its own. */
#ifndef BENCHMARKS_HARNESS_LAUNCH_H
#define BENCHMARKS_HARNESS_LAUNCH_H

#include "benchmarks/harness/trial.h"

typedef struct {
    const char *programs; /* the folder of the workloads, in a build tree */
    unsigned limit_seconds;
} launch_settings;

/* Sets the trial's answer and gives a sample, or gives the trial up and returns false.
 * With `check`, the program checks its own answer after it has timed itself. */
bool launch(const launch_settings *settings, trial *what, bool check, sample *taken);

/* Removes the trace that the trial left, if any. */
void remove_trace(const launch_settings *settings, const trial *what);

int allowed_cpus(void);

#endif
