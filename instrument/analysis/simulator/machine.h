/* The scheduler's table, applied to a DAG. The machine knows no time and makes no choice: its
 * driver says which worker ends its strand next, and who steals from whom.
 *
 * Invariant: a thread that has begun and not ended is in exactly one place: on a worker, in a
 * deque, among the waiters of one value, or waiting for its nested run. A worker with no strand has
 * an empty deque. */
#ifndef INSTRUMENT_ANALYSIS_SIMULATOR_MACHINE_H
#define INSTRUMENT_ANALYSIS_SIMULATOR_MACHINE_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/schedule.h"

typedef struct {
    strand_id strand; /* the one that it runs; DAG_NONE while it is idle */
    thread_id top;    /* its deque, linked through the threads; DAG_NONE when empty */
    thread_id bottom;
} machine_worker;

/* Drivers read the fields above `threads`, and write none. */
typedef struct {
    const dag *graph;
    wsf_policy policy;
    uint32_t worker_count;
    machine_worker *workers;
    uint32_t ended; /* strands so far */
    uint32_t steals;

    struct machine_thread *threads;
    uint32_t *values;   /* by thread: whether its value is ready, or who waits for it */
    uint32_t *promised; /* the same by the strand that fulfills a promise */
    uint32_t *live;     /* by run: its threads that have begun and not ended */
    uint32_t next_run;  /* the next outermost one */
    schedule *plan;     /* null if none is kept, and then so are the next two */
    strand_id *history; /* the strands that have ended, in that order */
    uint16_t *worker_of;
} machine;

/* All workers start idle. Unless `plan` is null, machine_close fills it with the simulated
 * schedule; it gets room for start times, which are the driver's to set, only if `timed`. */
bool machine_open(machine *self, const dag *graph, uint32_t workers, wsf_policy policy,
                  schedule *plan, bool timed, problem *why);

/* Gives idle worker 0 the root of the next outermost run. False if there is none left. */
bool machine_start_run(machine *self);

/* Ends the worker's strand and applies the table. Returns its next strand, or DAG_NONE if its
 * deque is empty too. */
strand_id machine_step(machine *self, uint32_t worker);

/* The idle thief takes the top of the victim's deque. Returns DAG_NONE if that is empty. */
strand_id machine_steal(machine *self, uint32_t thief, uint32_t victim);

/* Frees the machine. Fails, and frees the plan too, if some strand has not been run. */
bool machine_close(machine *self, problem *why);

#endif
