/* Lays strands out in time, so that a viewer can tell them apart and attach arrows to them.
 *
 * Invariant: a strand lasts 1 ns at least, ends before its worker's next begins, and begins after
 * its parents have begun. Recorded times move no further than that needs. Where there are none,
 * each strand takes a microsecond and begins once its parents have ended. */
#ifndef INSTRUMENT_EXPORT_TIMELINE_H
#define INSTRUMENT_EXPORT_TIMELINE_H

#include "instrument/dag/schedule.h"

typedef struct {
    const dag *graph;
    const schedule *plan;
    uint64_t *begin; /* by strand, in nanoseconds */
} timeline;

bool timeline_lay_out(const dag *graph, const schedule *plan, timeline *result, problem *why);

static inline bool timeline_has_times(const timeline *self) {
    return self->plan->start && self->graph->duration;
}

uint64_t timeline_length(const timeline *self, strand_id strand);

void timeline_free(timeline *self);

#endif
