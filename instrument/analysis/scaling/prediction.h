/* The figures of simulated schedules, for any number of workers.
 *
 * Invariant: every figure here is simulated, and whoever shows one says so. It is counted by the
 * same analysis and the same cache model as a recorded schedule's. */
#ifndef INSTRUMENT_ANALYSIS_SCALING_PREDICTION_H
#define INSTRUMENT_ANALYSIS_SCALING_PREDICTION_H

#include "instrument/analysis/cache/model.h"
#include "instrument/analysis/simulator/simulation.h"

#include <stddef.h>

typedef struct {
    uint32_t workers;
    wsf_policy policy;
    uint64_t steals;
    uint64_t deviations;
    uint64_t work_ns; /* on one worker */
    uint64_t time_ns;
    double speedup;  /* work over time; NaN for an empty DAG */
    bool has_misses; /* false if the DAG has no accesses or no geometry was given */
    cache_misses misses;
    cache_misses sequential_misses;
} prediction;

static inline int64_t prediction_extra_misses(const prediction *point, cache_level level) {
    return (int64_t)point->misses.level[level] - (int64_t)point->sequential_misses.level[level];
}

/* Fills points[i] for workers[i], with the policy, seed and steal cost of `settings`. A null
 * geometry leaves out the misses, which cost a pass over the accesses for each point. */
bool predict(const dag *graph, const simulation_settings *settings, const cache_geometry *geometry,
             const uint32_t *workers, size_t count, prediction *points, problem *why);

#endif
