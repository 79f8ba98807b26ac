/* The parsimonious scheduler of Herlihy and Liu.
 *
 *   fork, future-first   push the parent's continuation, run the future          (fork.c)
 *   fork, parent-first   push the future, go on with the parent                  (fork.c)
 *   touch, ready         go on                                                   (touch.c)
 *   touch, not ready     suspend the task, pop the bottom
 *   a future ends        resume its one waiter; else push them all, and pop the bottom
 *   fulfill              push the waiters, and go on
 *   own deque empty      steal from the top of a random victim                   (idle/steal.c)
 *
 * Waiters are pushed so that the earliest is popped first. A nested run starts at once, and its
 * caller is resumed as soon as it has finished. */
#ifndef RUNTIME_SCHEDULER_SCHEDULER_H
#define RUNTIME_SCHEDULER_SCHEDULER_H

#include "runtime/worker/entry.h"

/* Runs tasks until *worker->until is true. On worker 0 it also returns when it meets a task of a
 * run other than `own`, and leaves that task in `next`; other workers pass null. */
void wsf_schedule(wsf_worker *worker, const wsf_scope *own);

/* wsf_fork and wsf_touch, as if called from `site`. */
wsf_future wsf_fork_at(wsf_fn fn, void *arg, const void *site);
void *wsf_touch_at(wsf_future future, const void *site);

/* Tells a new worker's inline paths how to fork. */
void wsf_fork_prepare(wsf_worker *worker);

/* A worker's `launch` with its site: `slot` is off the free list, and holds `fn`. */
wsf_future wsf_fork_launch(void *arg, wsf_fn fn, wsf_worker *worker, wsf_slot *slot,
                           const void *site);

#endif
