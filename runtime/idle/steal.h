/* What a worker does when its own deque is empty: it steals for a while, and then sleeps. */
#ifndef RUNTIME_IDLE_STEAL_H
#define RUNTIME_IDLE_STEAL_H

#include "runtime/worker/worker.h"

/* Returns work, or 0 once *worker->until is true. */
wsf_entry wsf_idle_find_work(wsf_worker *worker);

/* The worker has found its own deque empty. */
void wsf_idle_begin(wsf_worker *worker);

#endif
