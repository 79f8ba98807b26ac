/* What each worker must wait for, so that the scheduler's own rules produce a given schedule.
 *
 * The rules leave three things to timing: whether a touch finds its value ready and in what order
 * waiters queue; which worker leaves a nested run last; and what lies on top of a deque when a
 * thief comes. The cues settle those and nothing else, so the workers still run in parallel.
 *
 * Invariant: every cue held in the run that made the schedule, so the cues have no cycle. */
#ifndef INSTRUMENT_INPROCESS_REPLAY_CUES_H
#define INSTRUMENT_INPROCESS_REPLAY_CUES_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/schedule.h"

/* The strand at each index of schedule.order has three moments: it begins, its event takes effect,
 * and its worker lets go of it. A worker passes its moments in ascending order. */
typedef uint64_t moment;

static inline moment moment_of_beginning(uint32_t position) {
    return 3 * (moment)position + 1;
}

static inline moment moment_of_end(uint32_t position) {
    return moment_of_beginning(position) + 1;
}

static inline moment moment_of_leaving(uint32_t position) {
    return moment_of_beginning(position) + 2;
}

/* Moment `held` comes only once `worker`, another one, has passed `awaited`. */
typedef struct {
    moment held;
    moment awaited;
    uint32_t worker;
} cue;

typedef struct {
    cue *items; /* ascending by `held` */
    size_t count;
} cue_list;

/* Fails if memory runs out, or the schedule has a steal or a rank that the rules do not allow. */
bool cues_find(const dag *graph, const schedule *plan, cue_list *cues, problem *why);

void cues_free(cue_list *cues);

#endif
