/* Passes runs between outside threads and workers: a root waits here while another caller plays
 * worker 0, and its caller is woken when the run has finished. */
#ifndef RUNTIME_IDLE_RUN_QUEUE_H
#define RUNTIME_IDLE_RUN_QUEUE_H

#include "runtime/worker/worker.h"

/* The caller holds the runtime's lock. */
void wsf_run_queue_add(wsf_runtime *runtime, wsf_scope *scope);

/* The oldest root, or 0. */
wsf_entry wsf_run_queue_take(wsf_runtime *runtime);

/* By the worker that found the scope finished. */
void wsf_run_queue_finish(wsf_worker *worker, wsf_scope *scope);

#endif
