/* Finds where a schedule leaves the sequential order.
 *
 * Invariant: a strand is a deviation if the strand that its worker ran just before it is not its
 * predecessor in the sequential order. The first strand of an outermost run is none. */
#ifndef INSTRUMENT_ANALYSIS_SCHEDULE_DEVIATIONS_H
#define INSTRUMENT_ANALYSIS_SCHEDULE_DEVIATIONS_H

#include "instrument/trace/dag/schedule.h"

/* A deviation is of the first kind that fits. */
typedef enum {
    DEVIATION_NONE,
    DEVIATION_STOLEN,
    DEVIATION_TOUCH,
    DEVIATION_OTHER /* mostly a fork's child that was popped early or late */
} deviation_kind;

typedef struct {
    uint64_t total;
    uint64_t stolen;
    uint64_t touches;
    uint64_t other;
} deviation_counts;

/* `sequential` holds every strand once. Unless it is null, marks[s] gets the deviation_kind of
 * strand s. Fails only if memory runs out. */
bool deviations_count(const dag *graph, const schedule *plan, const strand_id *sequential,
                      deviation_counts *counts, uint8_t *marks, problem *why);

#endif
