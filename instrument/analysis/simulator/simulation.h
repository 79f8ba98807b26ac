/* Drives the machine by a clock. Each strand takes its recorded time. An idle worker tries a random
 * victim once per steal cost on average, and pays that cost again before it runs what it took.
 *
 * Invariant: the result depends on the DAG and the settings alone. Outermost runs come one after
 * another, with no time between them. */
#ifndef INSTRUMENT_ANALYSIS_SIMULATOR_SIMULATION_H
#define INSTRUMENT_ANALYSIS_SIMULATOR_SIMULATION_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/schedule.h"

#define SIMULATION_DEFAULT_SEED 1
#define SIMULATION_DEFAULT_STEAL_NS 500
#define SIMULATION_MAX_STEAL_NS 1000000000

typedef struct {
    uint32_t workers;
    wsf_policy policy;
    uint64_t seed;
    uint64_t steal_ns; /* at most SIMULATION_MAX_STEAL_NS */
} simulation_settings;

typedef struct {
    schedule plan; /* the caller frees it; it has start times if the DAG has durations */
    uint64_t steals;
    uint64_t work_ns; /* a strand counts as 1 ns at least */
    uint64_t time_ns;
} simulation;

bool simulation_run(const dag *graph, const simulation_settings *settings, simulation *result,
                    problem *why);

#endif
