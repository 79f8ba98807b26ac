/* The two ways in which a run starts. Each returns 0 or an error code once its futures have ended.
 */
#ifndef RUNTIME_RUNS_RUN_H
#define RUNTIME_RUNS_RUN_H

#include "runtime/worker/worker.h"

/* From outside the runtime: the calling thread works on the run too. */
int wsf_external_run(wsf_runtime *runtime, wsf_fn root, void *arg, void **result);

/* From a task, which is suspended meanwhile. */
int wsf_nested_run(wsf_worker *worker, wsf_fn root, void *arg, void **result, const void *site);

#endif
