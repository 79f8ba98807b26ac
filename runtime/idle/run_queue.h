/* Passes work between outside threads and workers. Idle workers take from the queue, oldest first:
 * tasks whose promise an outside thread has fulfilled, then the roots of callers that found another
 * playing worker 0. Such a caller sleeps until it is signalled. */
#ifndef RUNTIME_IDLE_RUN_QUEUE_H
#define RUNTIME_IDLE_RUN_QUEUE_H

#include "runtime/worker/worker.h"

/* The caller holds the runtime's lock, and wakes a searcher after it. */
void wsf_run_queue_add_root(wsf_scope *scope);

/* Queues the waiters, and wakes a searcher. */
void wsf_run_queue_resume(wsf_runtime *runtime, wsf_waiter *latest_first);

/* 0 if the queue is empty. */
wsf_entry wsf_run_queue_take(wsf_worker *worker);

/* By the worker that found the scope finished. */
void wsf_run_queue_finish(wsf_worker *worker, wsf_scope *scope);

/* Lets go of the runtime's lock, and has the scope's caller look at what changed under it. */
void wsf_run_queue_unlock_and_signal(wsf_scope *scope);

#endif
