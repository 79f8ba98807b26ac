/* Starts and stops a runtime's workers and their threads. */
#ifndef RUNTIME_RUNS_THREAD_POOL_H
#define RUNTIME_RUNS_THREAD_POOL_H

#include "runtime/worker/worker.h"

/* `runtime` is zeroed but for its settings. Returns 0, or an error code with nothing left behind.
 */
int wsf_thread_pool_start(wsf_runtime *runtime);

/* No run is under way. */
void wsf_thread_pool_stop(wsf_runtime *runtime);

#endif
