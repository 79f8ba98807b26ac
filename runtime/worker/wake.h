/* Wakes sleeping workers, and counts those that search for work. idle/sleep.h has the sleeper's
 * side, and the protocol. */
#ifndef RUNTIME_WORKER_WAKE_H
#define RUNTIME_WORKER_WAKE_H

#include "runtime/worker/worker.h"

/* A worker's `sleep_state`. */
enum {
    WSF_AWAKE,
    WSF_STANDING_BY, /* it spins on that word, so waking it takes no system call */
    WSF_ASLEEP
};

static inline uint64_t wsf_sleeper_bit(int worker) {
    return UINT64_C(1) << worker % 64;
}

/* Whether the worker is among the sleepers, standing by or asleep. A hint, unless a fence orders
 * it.
 */
static inline bool wsf_is_sleeper(const wsf_runtime *runtime, int worker) {
    return atomic_load_explicit(&runtime->sleepers[worker / 64], memory_order_relaxed) &
           wsf_sleeper_bit(worker);
}

/* After work has been pushed or queued: wakes a worker to search, unless one is searching. */
void wsf_wake_searcher(wsf_runtime *runtime);

/* After a change that each sleeper checks for itself. These wake workers whoever is searching. */
void wsf_wake(wsf_worker *sleeper);
void wsf_wake_some(wsf_runtime *runtime, int count);

/* By an idle worker: counts it as searching. False if enough others are. */
bool wsf_search_begin(wsf_worker *worker);

/* By a worker that has found work or is leaving. If it was the last to search, it wakes another,
 * since the pushes that were made meanwhile woke nobody. */
void wsf_search_end(wsf_worker *worker);

/* Whether any deque or the run queue has an entry. */
bool wsf_work_is_waiting(const wsf_runtime *runtime);

#endif
