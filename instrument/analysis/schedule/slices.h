/* Lays strands out in time, so that a viewer can tell them apart and attach arrows to them.
 *
 * Invariant: a slice lasts SLICE_LEAST_NS at least, ends a nanosecond before its worker's next
 * begins, and begins two after its parents have begun. Viewers read times as floating-point
 * microseconds and may lose a nanosecond of each; with these margins, slices still do not overlap.
 * Recorded times move no further than that needs. Where there are none, each strand takes a
 * microsecond and begins once its parents have ended. */
#ifndef INSTRUMENT_ANALYSIS_SCHEDULE_SLICES_H
#define INSTRUMENT_ANALYSIS_SCHEDULE_SLICES_H

#include "instrument/trace/dag/schedule.h"

#define SLICE_LEAST_NS 4

typedef struct {
    const dag *graph;
    const schedule *plan;
    uint64_t *begin; /* by strand, in nanoseconds */
} slices;

bool slices_lay_out(const dag *graph, const schedule *plan, slices *result, problem *why);

static inline bool slices_has_times(const slices *self) {
    return self->plan->start && self->graph->duration;
}

uint64_t slices_length(const slices *self, strand_id strand);

void slices_free(slices *self);

#endif
