/* What a worker takes up for its work and lays down after it: stacks, and an observer's attention.
 *
 * A worker keeps enough stacks for any ordinary recursion. A surplus beyond that is left for the
 * next run, and worker 1 tidies it away once no run has begun for a while. After a burst, or when
 * there is no worker 1, the owner gives the surplus back before wsf_run returns.
 *
 * A worker with such a duty, or one to an observer, is restless. Invariant: between runs, a worker
 * that is not restless does not touch its stacks. */
#ifndef RUNTIME_REST_H
#define RUNTIME_REST_H

#include "runtime/worker.h"

/* wsf_stack_pool_refill for one of the worker's pools. */
const char *wsf_worker_refill(wsf_worker *worker, wsf_stack_pool *pool);

/* A stack from one of them, or null and the reason. */
static inline wsf_stack *wsf_worker_take_stack(wsf_worker *worker, wsf_stack_pool *pool,
                                               const char **why) {
    *why = pool->free ? NULL : wsf_worker_refill(worker, pool);
    return *why ? NULL : wsf_stack_take(pool);
}

void wsf_worker_give_stack(wsf_worker *worker, wsf_stack *stack);

/* Before it runs tasks, if it is not `active`. */
void wsf_rest_end(wsf_worker *worker);

/* It has run out of work. */
void wsf_rest(wsf_worker *worker);

/* By a sleeping worker, before each wait. Tidies if that is due, and returns the longest that the
 * worker may then sleep. *runs, 0 at first, is for its own use. */
int64_t wsf_rest_tidy(const wsf_worker *worker, uint64_t *runs);

#endif
