/* Who ran each strand of a DAG, in what order and when: recorded or simulated alike.
 *
 * Invariant: `order` holds every strand once, and the workers' orders together with the DAG's edges
 * have no cycle. If the process had several runtimes, worker w stands for worker w of each of them,
 * and its order holds all the strands of one runtime before those of the next. */
#ifndef INSTRUMENT_TRACE_DAG_SCHEDULE_H
#define INSTRUMENT_TRACE_DAG_SCHEDULE_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

typedef struct {
    uint32_t workers;
    wsf_policy policy;
} schedule_runtime;

typedef struct schedule {
    uint32_t workers;  /* the most of any runtime */
    wsf_policy policy; /* WSF_POLICY_DEFAULT if the runtimes differ */
    bool simulated;
    uint32_t runtime_count;
    schedule_runtime *runtimes; /* those that ran something, in the order of their creation */

    uint32_t *first; /* worker w ran order[first[w]] .. order[first[w + 1] - 1] */
    strand_id *order;

    /* By strand: nanoseconds since the first strand began; null if there are no times. Times never
     * order strands: one may seem to begin a little before its predecessor has ended. */
    uint64_t *start;
    /* By strand, and zero for most, so that their pages stay untouched. */
    uint16_t *stolen_from; /* the victim plus one; 0 if the strand was not stolen */
    uint32_t *rank;  /* of the touch or get that ends it: 0 if ready, n if it was the nth waiter */
    uint32_t steals; /* how many entries of each are not zero */
    uint32_t suspensions;
} schedule;

/* Makes a zeroed schedule for `graph` in which every runtime has these workers and this policy,
 * with `start` only if `timed`. False if memory runs out. */
bool schedule_init(schedule *plan, const dag *graph, uint32_t workers, wsf_policy policy,
                   bool timed);

/* Fills `first` and `order` from all the strands in the order in which they began, and from the
 * worker of each (indexed by strand). */
void schedule_assign(schedule *plan, uint32_t strand_count, const strand_id *sequence,
                     const uint16_t *worker_of);

/* The worker that the strand was stolen from, or -1. */
static inline int schedule_victim(const schedule *plan, strand_id strand) {
    return (int)plan->stolen_from[strand] - 1;
}

/* Calls `visit` for every strand, in an order that respects both the DAG's edges and each worker's
 * order. Returns false if there is none, or if memory runs out. `visit` may be null. */
typedef void (*schedule_visitor)(void *context, uint32_t worker, strand_id strand);
bool schedule_walk(const dag *graph, const schedule *plan, schedule_visitor visit, void *context,
                   problem *why);

/* Runs the workers side by side, as if each had a core and all had one speed. They take turns in
 * the order of their numbers. In its turn a worker may spend `budget`, and goes on from strand to
 * strand until that is spent or a strand's predecessors have not all ended. An outermost run waits
 * for those before it that it did not overlap. `turn` takes what it spends off the budget, and
 * describes its own failure. */
typedef enum { TURN_STRAND_ENDED, TURN_OVER, TURN_FAILED } turn_outcome;
typedef turn_outcome (*schedule_turn)(void *context, uint32_t worker, strand_id strand,
                                      uint32_t *budget);
bool schedule_take_turns(const dag *graph, const schedule *plan, uint32_t budget,
                         schedule_turn turn, void *context, problem *why);

/* Leaves the schedule zeroed; a zeroed one may be freed again. */
void schedule_free(schedule *plan);

#endif
