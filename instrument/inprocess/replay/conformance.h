/* Checks what a program does against the DAG and the schedule that it should follow.
 *
 * A run names its futures as it goes, and a simulated schedule cannot know those names. So the
 * first worker to mention a future binds its name, and every later mention must agree.
 *
 * Invariant: any worker may call any check at any time. */
#ifndef INSTRUMENT_INPROCESS_REPLAY_CONFORMANCE_H
#define INSTRUMENT_INPROCESS_REPLAY_CONFORMANCE_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/schedule.h"

#include <stdatomic.h>

typedef struct {
    const dag *graph;
    const schedule *plan;
    _Atomic wsf_name *names; /* by the strand that makes the value; 0 until it is bound */
} conformance;

/* False if memory runs out. */
bool conformance_init(conformance *self, const dag *graph, const schedule *plan);

/* The strand is about to end in this event. */
bool conformance_of_event(const conformance *self, strand_id strand, wsf_event event, problem *why);

/* The strand has ended in this step. */
bool conformance_of_end(const conformance *self, strand_id strand, const wsf_step *step,
                        problem *why);

/* The step begins this strand; DAG_NONE if the worker should have begun no more. */
bool conformance_of_beginning(const conformance *self, strand_id strand, const wsf_step *step,
                              problem *why);

#endif
