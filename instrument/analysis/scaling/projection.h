/* The simulated points of a report: one DAG under one policy, on more workers than were measured.
 *
 * Invariant: the points ascend by workers, and one of them has the measured number. */
#ifndef INSTRUMENT_ANALYSIS_SCALING_PROJECTION_H
#define INSTRUMENT_ANALYSIS_SCALING_PROJECTION_H

#include "instrument/analysis/scaling/prediction.h"

#define PROJECTION_POINTS 12

typedef struct {
    size_t count;
    prediction points[PROJECTION_POINTS];
} projection;

/* Misses are those of the geometry's paper cache. On failure there are no points. */
bool projection_make(const dag *graph, wsf_policy policy, uint32_t measured_workers,
                     const cache_geometry *geometry, projection *self, problem *why);

/* Null if there is no such point. */
const prediction *projection_at(const projection *self, uint32_t workers);

/* In the paper's cache; NaN without accesses. */
double projection_extra_misses(const prediction *point);

#endif
