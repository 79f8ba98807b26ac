/* A run that a task starts: the task is suspended until the run's own futures have ended. */
#ifndef RUNTIME_NESTED_H
#define RUNTIME_NESTED_H

#include "runtime/worker.h"

int wsf_nested_run(wsf_worker *worker, wsf_fn root, void *arg, void **result, const void *site);

#endif
