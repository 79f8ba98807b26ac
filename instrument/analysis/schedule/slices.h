/* Lays strands out in time, so that a viewer can tell them apart and attach arrows to them.
 *
 * Invariant: a strand lasts 1 ns at least, ends before its worker's next begins, and begins after
 * its parents have begun. Recorded times move no further than that needs. Where there are none,
 * each strand takes a microsecond and begins once its parents have ended. */
#ifndef INSTRUMENT_ANALYSIS_SCHEDULE_SLICES_H
#define INSTRUMENT_ANALYSIS_SCHEDULE_SLICES_H

#include "instrument/trace/dag/schedule.h"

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
