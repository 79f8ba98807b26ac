/* A worker is active from when it finds work until it runs out, and an observer is told of both.
 * While it owes the observer that news it is `cleanup_due`, and the last wsf_run waits for it. */
#ifndef RUNTIME_IDLE_ACTIVITY_H
#define RUNTIME_IDLE_ACTIVITY_H

#include "runtime/worker/worker.h"

/* Before it runs tasks, if it is not `active`. */
static inline void wsf_activate(wsf_worker *worker) {
    worker->active = true;
    if (worker->observer.step || worker->observer.worker_active) {
        wsf_worker_set_cleanup_due(worker, true);
    }
    if (worker->observer.worker_active) {
        worker->observer.worker_active(worker->observer_context, true);
    }
}

static inline void wsf_deactivate(wsf_worker *worker) {
    if (worker->active && worker->observer.worker_active) {
        worker->observer.worker_active(worker->observer_context, false);
    }
    worker->active = false;
    wsf_worker_set_cleanup_due(worker, false);
}

static inline void wsf_tell_idle(wsf_worker *worker, bool idle) {
    if (worker->observer.worker_idle) {
        worker->observer.worker_idle(worker->observer_context, idle);
    }
}

#endif
