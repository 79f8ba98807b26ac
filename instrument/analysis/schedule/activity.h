/* What each worker did over time, cut into a fixed number of slices.
 *
 * Invariant: its size depends on the workers alone, and the slices add up to the schedule's steals
 * and deviations. Beyond ACTIVITY_ROWS workers, neighbours share a row. */
#ifndef INSTRUMENT_ANALYSIS_SCHEDULE_ACTIVITY_H
#define INSTRUMENT_ANALYSIS_SCHEDULE_ACTIVITY_H

#include "instrument/trace/dag/schedule.h"

#define ACTIVITY_ROWS 64
#define ACTIVITY_SLICES 400

typedef struct {
    uint32_t first_worker;
    uint32_t workers;
    uint64_t steals;
    uint64_t deviations;
    double busy[ACTIVITY_SLICES]; /* the share of the slice spent in strands */
    uint32_t steals_in[ACTIVITY_SLICES];
    uint32_t deviations_in[ACTIVITY_SLICES];
} activity_row;

typedef struct {
    uint32_t row_count; /* 0 if the schedule has no times */
    activity_row *rows;
    bool has_deviations;
    uint64_t length_ns;
    double speedup; /* work over the time that runs took; NaN if they overlap */
} worker_activity;

/* `marks` is the analysis's, or null. Fails only if memory runs out. */
bool activity_build(const dag *graph, const schedule *plan, const uint8_t *marks,
                    worker_activity *self, problem *why);

/* Leaves the timeline zeroed; a zeroed one may be freed again. */
void activity_free(worker_activity *self);

#endif
