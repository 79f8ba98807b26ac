/* Hands a worker its stacks, and gives a surplus of them back to the system.
 *
 * A worker keeps enough stacks for any ordinary recursion. A surplus beyond that is left for the
 * next run, and worker 1 trims it once no run has begun for a while. After a burst, or when
 * there is no worker 1, the owner gives the surplus back before wsf_run returns.
 *
 * Invariant: between runs, only a worker that is `cleanup_due` touches its stacks. */
#ifndef RUNTIME_IDLE_STACK_TRIM_H
#define RUNTIME_IDLE_STACK_TRIM_H

#include "runtime/worker/worker.h"

/* wsf_stack_pool_refill for one of the worker's pools. */
const char *wsf_worker_refill(wsf_worker *worker, wsf_stack_pool *pool);

/* A stack from one of them, or null and the reason. */
static inline wsf_stack *wsf_worker_take_stack(wsf_worker *worker, wsf_stack_pool *pool,
                                               const char **why) {
    *why = pool->free ? NULL : wsf_worker_refill(worker, pool);
    return *why ? NULL : wsf_stack_take(pool);
}

void wsf_worker_give_stack(wsf_worker *worker, wsf_stack *stack);

/* By a worker that has run out of work. */
void wsf_trim_after_burst(wsf_worker *worker);

/* By a sleeping worker, before each wait. Trims if that is due, and returns the longest that the
 * worker may then sleep. *runs, 0 at first, is for its own use. */
int64_t wsf_trim_when_quiet(const wsf_worker *worker, uint64_t *runs);

#endif
