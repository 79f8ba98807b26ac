/* Runs a trial's command once, as a process of its own. */
#ifndef BENCHMARKS_HARNESS_RUNS_EXECUTE_H
#define BENCHMARKS_HARNESS_RUNS_EXECUTE_H

#include "benchmarks/harness/runs/trial.h"
#include "instrument/command/launch/launch.h"

typedef struct {
    launcher launch;
    const char *programs; /* the folder of the workloads, in a build tree */
    const char *released; /* likewise, or null */
    unsigned limit_seconds;
} run_settings;

/* Sets the trial's answer and adds a sample, or gives the trial up. With `check`, the program
 * checks its own answer after it has timed itself, and the run is no sample. */
void execute(const run_settings *settings, trial *what, bool check);

int allowed_cpus(void);

#endif
