/* The parsimonious scheduler of Herlihy and Liu.
 *
 *   fork, future-first   push the parent's continuation, run the future          (fork.c)
 *   fork, parent-first   push the future, go on with the parent                  (fork.c)
 *   touch, ready         go on                                                   (touch.c)
 *   touch, not ready     suspend the task, pop the bottom
 *   a future ends        resume its one waiter; else push them all, and pop the bottom
 *   fulfill              push the waiters, and go on
 *   own deque empty      steal from the top of a random victim                   (idle.c)
 *
 * Waiters are pushed so that the earliest is popped first. A nested run starts at once, and its
 * caller is resumed as soon as it has finished. */
#ifndef RUNTIME_SCHEDULER_H
#define RUNTIME_SCHEDULER_H

#include "runtime/entry.h"
#include "runtime/sanitizer.h"

/* Runs tasks until *worker->until is true. On worker 0 it also returns when it meets a task of a
 * run other than `own`, and leaves that task in `next`; other workers pass null. */
void wsf_schedule(wsf_worker *worker, const wsf_scope *own);

static inline void wsf_schedule_push(wsf_worker *worker, wsf_entry entry) {
    if (worker->sanitized) {
        wsf_sanitizer_release(worker);
    }
    struct wsf_hot_ *hot = &worker->deque.hot;
    wsf_push_(hot, atomic_load_explicit(&hot->bottom, memory_order_relaxed), entry);
}

#endif
